"""Changing a scenario by dotted keys, as arms and `--set` do."""

from collections.abc import Iterator, Mapping
from typing import Any

from epitrace.model.errors import InputError
from epitrace.model.parts import Choice, Part


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn {"a.b": 1} into {"a": {"b": 1}}."""
    nested: dict[str, Any] = {}
    for key, value in values.items():
        first, *rest = str(key).split(".")
        if not first or not all(rest):
            raise InputError(f"'{key}' is not a key. Write it like contacts.probability.")
        for name in reversed(rest):
            value = {name: value}
        nested[first] = merge(nested.get(first), value)
    return nested


def flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The dotted keys of a nested table, with their values."""
    for name, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def overlap(first: str, second: str) -> bool:
    """Whether two dotted keys are the same, or one holds the other."""
    return f"{first}.".startswith(f"{second}.") or f"{second}.".startswith(f"{first}.")


def merge(current: Any, change: Any) -> Any:
    """Lay a change over a value. The result is a table that has yet to be validated."""
    if not isinstance(change, Mapping):
        return change
    if isinstance(current, Part):
        table = _options_that_stay(current, change)
    else:
        table = dict(current) if isinstance(current, Mapping) else {}
    for name, value in change.items():
        try:
            table[name] = merge(table.get(name), value)
        except InputError as error:
            raise error.under(name) from None
    return table


def _options_that_stay(part: Part, change: Mapping[str, Any]) -> dict[str, Any]:
    table = part.options()
    for group in part.alternatives:
        if any(name in change for name in group):
            table.update(dict.fromkeys(name for name in group if name not in change))
    if not isinstance(part, Choice):
        return table
    # A change of kind keeps what the two kinds share, such as the number of people.
    family = next(base for base in type(part).__mro__ if "kinds" in vars(base))
    assert issubclass(family, Choice)
    new_class = family.class_of(change.get("kind", type(part)))
    shared = {name: value for name, value in table.items() if name in new_class.model_fields}
    return {"kind": new_class, **shared}
