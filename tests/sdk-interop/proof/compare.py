"""Finds every place where two request bodies differ. What a difference means is left to the rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import Any


class Absent(Enum):
    """A key that was not sent, which the server tells apart from null."""

    ABSENT = "absent"

    def __repr__(self) -> str:
        return "nothing"


ABSENT = Absent.ABSENT


@dataclass(frozen=True)
class Request:
    body: dict[str, Any]
    base64: bool = False
    """Whether it carried `X-Miva-API-Binary-Encoding: base64`."""

    @property
    def function(self) -> str:
        """The name that the spec uses."""
        if self.body["Function"] == "Module":
            return f"Module:{self.body['Module_Code']}:{self.body['Module_Function']}"
        return str(self.body["Function"])


@dataclass(frozen=True)
class Side:
    """What one client sent at the place of a difference."""

    request: Request
    parent: dict[str, Any]
    value: Any


@dataclass(frozen=True)
class Difference:
    path: str
    """Such as `Items[].price`."""
    sdk: Side = field(repr=False)
    ours: Side = field(repr=False)

    @property
    def function(self) -> str:
        return self.sdk.request.function

    @property
    def key(self) -> str:
        return self.path.rpartition(".")[2]

    def __str__(self) -> str:
        return f"{self.function}, {self.path}: the SDK sent {self.sdk.value!r}, and we sent {self.ours.value!r}"


def identical(left: Any, right: Any) -> bool:
    """Stricter than `==`, for which true is 1 and 1.0 is 1. The order of keys is free."""
    if type(left) is not type(right):
        return False
    if isinstance(left, dict):
        return left.keys() == right.keys() and all(identical(left[key], right[key]) for key in left)
    if isinstance(left, list):
        return len(left) == len(right) and all(map(identical, left, right))
    return str(left) == str(right)


def _are_parallel_records(left: Any, right: Any) -> bool:
    lists = isinstance(left, list) and isinstance(right, list) and len(left) == len(right)
    return lists and all(isinstance(element, dict) for element in left + right)


def differences(sdk: Request, ours: Request) -> list[Difference]:
    def walk(prefix: str, left: dict[str, Any], right: dict[str, Any]) -> Iterator[Difference]:
        for key in sorted(left.keys() | right.keys()):
            path, theirs, mine = prefix + key, left.get(key, ABSENT), right.get(key, ABSENT)
            if isinstance(theirs, dict) and isinstance(mine, dict):
                yield from walk(f"{path}.", theirs, mine)
            elif path != "Filter" and _are_parallel_records(theirs, mine):
                for pair in zip(theirs, mine, strict=True):
                    yield from walk(f"{path}[].", *pair)
            elif not identical(theirs, mine):
                yield Difference(path, Side(sdk, left, theirs), Side(ours, right, mine))

    return list(walk("", sdk.body, ours.body))
