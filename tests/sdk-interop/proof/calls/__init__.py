"""One call of each compared function, made with the SDK. The Rust file of the same name makes it with our client."""

from typing import Any

from proof.calls import catalog, customers, design, orders


def all_calls() -> list[Any]:
    return [*catalog.calls(), *customers.calls(), *orders.calls(), *design.calls()]
