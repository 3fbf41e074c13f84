"""Short ways to drive the SDK through its public methods."""

from typing import Any

from merchantapi import model


def make(kind: Any, **values: Any) -> Any:
    """Builds a request or model: `name=x` calls `set_name(x)`, and `add_name=[x, y]` calls `add_name` for each."""
    made = kind()
    for name, value in values.items():
        if name.startswith("add_"):
            for element in value:
                getattr(made, name)(element)
        else:
            getattr(made, f"set_{name}")(value)
    return made


def custom_field(code: str, value: str) -> Any:
    return model.CustomFieldValues().add_value(code, value)


def succeed(client: Any, request: Any) -> Any:
    response = client.send(request)
    if not response.is_success():
        raise AssertionError(f"{request.get_function()} failed: {response.get_data()}")
    return response
