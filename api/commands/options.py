"""The arguments that several commands share, and how their text is read."""

import json
import sys
import tomllib
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from epitrace.model.errors import InputError

ScenarioName = Annotated[
    str, Argument(metavar="SCENARIO", help="A preset's name, such as tti, or a TOML file.")
]
Arms = Annotated[
    list[str] | None,
    Option(
        "--arm", metavar="NAME", help="Use only this arm; repeatable. The first is the baseline."
    ),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key, as in days=100; repeatable."),
]
NetworkFile = Annotated[
    Path | None, Option("--network", metavar="FILE", help="Use the contacts in this file.")
]
Columns = Annotated[
    str | None,
    Option(
        "--columns",
        metavar="ROLES",
        help="What each of its columns is, as in time,source,target,skip.",
    ),
]
PeopleFile = Annotated[
    Path | None,
    Option("--people", metavar="FILE", help="A table of its people: age, household, region."),
]
Runs = Annotated[int, Option("--runs", metavar="N", help="Replicates of each arm.")]
Seed = Annotated[int, Option("--seed", metavar="S", help="The same seed gives the same runs.")]
Engine = Annotated[
    str, Option("--engine", metavar="auto|mesa|compiled", help="Both give the same results.")
]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="N", help="Cores to use; by default all, if that pays.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object in place of the text.")]


def read_settings(
    settings: list[str] | None, columns: str | None = None, people: Path | None = None
) -> dict[str, Any]:
    """The dotted keys that --set, --columns and --people change."""
    values = {key: read_value(text) for key, text in map(split_assignment, settings or [])}
    if columns is not None:
        values["network.columns"] = [role.strip() for role in columns.split(",")]
    if people is not None:
        values["network.people_file"] = people
    return values


def split_assignment(assignment: str) -> tuple[str, str]:
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip() or not text.strip():
        raise InputError(f"'{assignment}' must be KEY=VALUE, as in contacts.probability=0.1.")
    return key.strip(), text.strip()


def read_value(text: str) -> Any:
    """A value as TOML writes it. The shell eats quotes, so bare words are taken as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if text.startswith("[") and text.endswith("]"):
            return [read_value(item) for item in split_list(text[1:-1])]
        if text.startswith("{") and text.endswith("}"):
            pairs = map(split_assignment, split_list(text[1:-1]))
            return {key: read_value(value) for key, value in pairs}
        return {"true": True, "false": False}.get(text.lower(), text)


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside all brackets and double quotes."""
    items, depth, quoted = [""], 0, False
    for character in text:
        quoted ^= character == '"'
        depth += 0 if quoted else (character in "[{") - (character in "]}")
        if character == "," and not depth and not quoted:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def tell(message: str) -> None:
    """Whatever is not the result goes to standard error."""
    print(message, file=sys.stderr)
