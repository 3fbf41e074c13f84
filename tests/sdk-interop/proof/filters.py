"""Reduces a `Filter` to the condition that the server builds from it. Shares no code with the client or the sandbox."""

from dataclasses import dataclass
from typing import Any

# For each group: what joins it to the entry before it (None is the parent's inner join), and what joins its entries.
GROUPS: dict[str, tuple[str | None, str]] = {
    "search": (None, "OR"),
    "search_AND": ("AND", "OR"),
    "search_OR": ("OR", "AND"),
}


@dataclass(frozen=True)
class Condition:
    field: str
    operator: str
    value: str | None


@dataclass(frozen=True)
class Junction:
    word: str
    members: tuple["Condition | Junction", ...]


def _join(word: str, members: list[Condition | Junction]) -> Condition | Junction:
    """Drops the parentheses that change nothing."""
    flat: list[Condition | Junction] = []
    for member in members:
        flat.extend(member.members if isinstance(member, Junction) and member.word == word else [member])
    return flat[0] if len(flat) == 1 else Junction(word, tuple(flat))


def _condition(entry: dict[str, Any]) -> Condition:
    takes_value = entry["operator"] not in ("TRUE", "FALSE")
    return Condition(entry["field"], entry["operator"], str(entry["value"]) if takes_value else None)


def _group(entries: list[dict[str, Any]], inner: str) -> Condition | Junction | None:
    # AND binds tighter than OR, so each OR starts a new run.
    runs: list[list[Condition | Junction]] = []
    for entry in entries:
        if entry["operator"] == "SUBWHERE":
            outer, nested = GROUPS[entry["field"]]
            term = _group(entry["value"], nested)
        else:
            outer, term = None, _condition(entry)
        if term is None:
            continue
        if not runs or (outer or inner) == "OR":
            runs.append([])
        runs[-1].append(term)
    return _join("OR", [_join("AND", run) for run in runs]) if runs else None


def search(filters: list[dict[str, Any]]) -> Condition | Junction | None:
    groups = [entry for entry in filters if entry["name"] in GROUPS]
    return _group(
        [{"field": group["name"], "operator": "SUBWHERE", "value": group["value"]} for group in groups], "AND"
    )


def named(filters: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The entries that are not search groups, by name."""
    return sorted((entry for entry in filters if entry["name"] not in GROUPS), key=lambda entry: entry["name"])
