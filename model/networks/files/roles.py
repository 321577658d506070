"""Which column is which: as the user says, from the header, or from clear evidence."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from epitrace.model.errors import InputError
from epitrace.model.networks.files import headers
from epitrace.model.networks.files.cells import Column, Table
from epitrace.model.networks.files.tables import counts_rows
from epitrace.model.networks.files.values import numbers_or_nan
from epitrace.model.networks.network import LAYERS

WHOLE = r"-?\d+(\.0+)?|\d\.\d{15,}e\+\d\d"
NUMBER = r"[-+]?[\d.,]+([eE][-+]?\d+)?"
DATE = (
    r"(.*[ T])?\d\d?:\d\d(:\d\d)?([ .Z+-].*)?|"
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[ -]\w{3,9}[ -]\d{4}"
)
EARLIEST_UNIX_TIME = 100_000_000
FEW_ROWS = 10
NODE_TABLES = ({"id", "label"}, {"id", "name"})
HASLEMERE_STEPS, HASLEMERE_METRES = 576, 50


def find_roles(table: Table, given: tuple[str, ...] | None) -> list[str]:
    if given is not None:
        return fitted(table, list(given))
    names = [column.name for column in table.columns]
    if len(names) < 2:
        raise table.error("has one column, and a link needs two. Put a comma between the names.", 0)
    if not all(map(headers.AUTOMATIC_NAME.fullmatch, names)):
        return from_header(table, names)
    if len(names) > 2 and table.has_header and not names[0]:
        return ["skip", *from_cells(table.with_columns(table.columns[1:]))]
    return from_cells(table)


def fitted(table: Table, roles: list[str]) -> list[str]:
    if len(roles) == len(table.columns) - 1 and table.has_header and not table.columns[0].header:
        return ["skip", *roles]
    if len(roles) != len(table.columns):
        problem = f"has {len(table.columns)} columns, but {len(roles)} roles were given."
        raise table.error(f"{problem} Give one for each, with skip for those to ignore.", 0)
    return roles


def unclear(table: Table, problem: str) -> InputError:
    spare = ["skip"] * min(len(table.columns) - 3, 10)
    orders = (["source", "target", "weight"], ["time", "source", "target"])
    examples = [",".join([*order, *spare][: len(table.columns)]) for order in orders]
    return table.error(
        f"{problem} Say which column is which, as in --columns "
        f"{' or --columns '.join(examples[: len(table.columns) - 1])} (in a scenario, "
        "network.columns). The roles are source, target, time, end, duration, weight, layer, "
        "distance, signal and skip."
    )


def from_header(table: Table, names: list[str]) -> list[str]:
    pair = headers.named_pair(names) or unnamed_pair(table, names)
    roles = ["skip"] * len(names)
    roles[pair[0]], roles[pair[1]] = "source", "target"
    # Of two columns for one role, `weight` comes before `count` whatever their order.
    others = set(range(len(names))) - set(pair)
    for at in sorted(others, key=lambda at: preference(table.columns[at])):
        role = headers.role_of(names[at]) or "skip"
        if is_free(table, roles, role, at) and not table.columns[at].equals("").all():
            roles[at] = role
    check_no_third_person(table, roles)
    if "weight" not in roles:
        mark_ties(table, roles)
    return roles


def check_no_third_person(table: Table, roles: list[str]) -> None:
    """A survey's row of a person and several friends is not one link."""
    ends = [table.columns[roles.index(end)] for end in ("source", "target")]
    for column, role in zip(table.columns, roles, strict=True):
        is_person = headers.names_a_person(column.name) or column.name == "ego"
        if role != "skip" or not is_person or column.name in ("id", "index", "label"):
            continue
        likenesses = [compare(column, end) for end in ends]
        is_copy = any(likeness.loops > len(table) / 2 for likeness in likenesses)
        if not is_copy and any(likeness.overlap > 0.3 for likeness in likenesses):
            problem = f"{table.title_of(column)} is a third column of people."
            raise unclear(table, f"{problem} Give each link a row of its own.")


def preference(column: Column) -> tuple[bool, bool, str]:
    name = column.name
    # SocioPatterns may give, beside `t`, the same time for the eye, rounded to the minute.
    is_best = name in headers.ROLE_NAMES or (name == "t" and column.matches(r"\d{10}").all())
    return not is_best, not name.startswith(("time", "date", "start")), name


def is_free(table: Table, roles: list[str], role: str, at: int) -> bool:
    """A role has one column, but a date may have its time of day in another."""
    if role != "time" or role not in roles:
        return role not in roles
    both = table.columns[roles.index("time")], table.columns[at]
    return roles.count("time") == 1 and sum(map(is_time_of_day, both)) == 1


def is_time_of_day(column: Column) -> bool:
    is_hour = column.name == "hour" and column.matches(r"[01]?\d|2[0-3]").all()
    return bool(is_hour) or is_clock(column)


def is_clock(column: Column) -> bool:
    return bool(Column(column.cells[:20]).matches(r"(?i)\d\d?:\d\d[\d:.]* ?([ap]m)?").all())


def unnamed_pair(table: Table, names: list[str]) -> tuple[int, int]:
    named = [name for name in names if name and headers.role_of(name) != "weight"]
    if named in (["start", "end"], ["s", "t"], ["0", "1"]):
        return names.index(named[0]), names.index(named[1])
    if set(named) in NODE_TABLES:
        raise unclear(table, "lists people, not links. Give it with --people, beside the links.")
    free = [at for at, name in enumerate(names) if name and headers.role_of(name) is None]
    people = [at for at in free if headers.names_a_person(names[at])]
    if len(people) == 3:
        people = [at for at in people if names[at] not in ("id", "index")]
    if len(people) == 2 and {names[at] for at in people} not in NODE_TABLES:
        return people[0], people[1]
    columns = [table.columns[at] for at in free]
    if len(free) == 2:
        likeness = compare(*columns)
        others = [column for column in table.columns if column not in columns]
        are_alone = all(not each.header and kind_of(each) == "whole" for each in others)
        if are_alone or (likeness.overlap and likeness.loops < len(table) / 2):
            return free[0], free[1]
    if len(free) > 2 and (at := clear_pair(columns)) is not None:
        return free[at], free[at + 1]
    listed = ", ".join(column.header for column in table.columns[:12])
    raise unclear(table, f"the header ({listed}) does not tell which two columns are the people.")


def mark_ties(table: Table, roles: list[str]) -> None:
    """Where every pair has a row, a column with zeros says which pairs are linked."""
    one, other = (set(table.columns[roles.index(end)].distinct[0]) for end in ("source", "target"))
    people = len(one | other)
    if people < 3 or len(table) not in (
        people**2,
        people * (people - 1),
        people * (people - 1) / 2,
    ):
        return
    ties = [
        at
        for at, column in enumerate(table.columns)
        if roles[at] == "skip"
        and column.header
        and column.matches(r"(?i)0(\.0+)?|false|no").any()
        and not counts_rows(column)
    ]
    if len(ties) > 1:
        raise unclear(table, "every pair has a row, and several columns could say who is linked.")
    for at in ties:
        roles[at] = "weight"
        table.notes.append("Every pair has a row, so a weight of zero is taken to mean no link.")


def from_cells(table: Table) -> list[str]:
    columns = table.columns
    if (table.widths < len(columns)).any() and len(columns) > 2:
        row = int((table.widths != table.widths[0]).argmax())
        problem = f"{table.place(row)} has {table.widths[row]} cells, and the first row has"
        raise unclear(table, f"{problem} {table.widths[0]}. Give each link one row, all alike.")
    if len(columns) == 2:
        if any(Column(column.cells[:100]).matches(DATE).all() for column in columns):
            raise unclear(table, "one of its two columns holds dates or times, not people.")
        return ["source", "target"]
    if is_haslemere(table):
        return ["time", "source", "target", "distance"]
    at = clear_pair(columns) if len(columns) < 9 else None
    if at is None:
        example = " ".join(table.row(0)[:8])
        raise unclear(table, f"has no header, and rows such as '{example}' can be read two ways.")
    table.notes.append(
        f"No header says so, but columns {at + 1} and {at + 2} are clearly the people. "
        "If not, use --columns."
    )
    roles = ["skip"] * len(columns)
    roles[at : at + 2] = "source", "target"
    for other in sorted(set(range(len(columns))) - {at, at + 1}):
        role = likely_role(table, other, at)
        roles[other] = role if is_free(table, roles, role, other) else "skip"
    return roles


def kind_of(column: Column) -> str:
    for kind, pattern in (("whole", WHOLE), ("date", DATE), ("measure", NUMBER)):
        if column.unique.matches(pattern).all():
            return kind
    return "text"


class Likeness(NamedTuple):
    overlap: float
    """The values that two columns share, as a share of those in either."""
    loops: int
    """Rows in which the two are equal."""


def compare(one: Column, other: Column) -> Likeness:
    values, others = one.unique.cells, other.unique.cells
    shared = pc.sum(pc.is_in(values, value_set=others)).as_py()
    loops = pc.sum(pc.equal(one.cells, other.cells)).as_py()
    return Likeness(shared / (len(values) + len(others) - shared), loops)


def clear_pair(columns: list[Column]) -> int | None:
    """Where the two people begin: 0, 1, or None if the evidence is not clear.

    The same people turn up at both ends of links, and are seldom linked to themselves.
    """
    rows = len(columns[0].cells)
    kinds = [kind_of(column) for column in columns[:4]]
    possible = {}
    for at in range(len(kinds) - 1):
        both = set(kinds[at : at + 2])
        likeness = compare(*columns[at : at + 2])
        if both <= {"whole", "text"} and (len(both) == 1 or likeness.overlap):
            possible[at] = likeness
    if 2 in possible and (possible[2].loops or describes(columns[:4])):
        del possible[2]
    if len(columns) > 4 and describes(columns[1:5]) and rows >= FEW_ROWS and kinds[3] == "text":
        return 1 if kinds[0] in ("whole", "date") and kinds[1] == kinds[2] else None
    for at in (0, 1):
        rivals = [likeness for other, likeness in possible.items() if other != at]
        if at not in possible or possible[at].loops > max(1, rows / 2):
            continue
        # People of two sorts, such as patients and staff, need not overlap at all.
        are_two_sorts = not at and (kinds[0] == "text" or kinds[2] in ("measure", "date"))
        if not rivals and (possible[at].overlap or are_two_sorts):
            return at
        if rivals and all(beats(possible[at], rival, rows) for rival in rivals):
            return at
    return None


def describes(columns: list[Column]) -> bool:
    """Whether the last two columns say something fixed, such as a class, of the first two."""
    people, facts = (
        [*a.cells[:2000].to_pylist(), *b.cells[:2000].to_pylist()]
        for a, b in (columns[:2], columns[2:])
    )
    return len(set(facts)) < len(set(people)) == len(set(zip(people, facts, strict=True)))


def beats(pair: Likeness, rival: Likeness, rows: int) -> bool:
    if not rival.overlap:
        return pair.overlap >= 0.2 or (pair.overlap > 0 and rows >= FEW_ROWS)
    if rows < FEW_ROWS or pair.overlap < 0.2:
        return False
    if pair.loops == 0 and rival.loops >= 3 and pair.overlap > 1.2 * rival.overlap:
        return True
    return pair.overlap >= 3 * rival.overlap and pair.loops <= max(rival.loops, rows / 100)


def likely_role(table: Table, at: int, pair_at: int) -> str:
    column = table.columns[at]
    kind = kind_of(column)
    if kind == "date":
        return "time"
    if kind == "text":
        return "layer" if column.matches(f"(?i){'|'.join(LAYERS)}").all() else "skip"
    values = numbers_or_nan(table, column)
    if values.min() >= EARLIEST_UNIX_TIME:
        return "time"
    if at < pair_at:
        ticks = kind == "whole" and not (values % 20).any()
        return "time" if not counts_rows(column) and (ticks or rises(values)) else "skip"
    if pair_at:
        return "signal" if values.min() < -40 and (values <= 0).mean() > 0.99 else "skip"
    # Nobody's weights rise steadily from the first row to the last while their pairs repeat.
    pairs = table.columns[0].distinct[1].astype(np.int64) << 32 | table.columns[1].distinct[1]
    if rises(values) and values[0] < values[-1] and len(np.unique(pairs)) < 0.8 * len(table):
        return "time"
    return "weight" if at == 2 else "skip"


def rises(values: NDArray[np.float64]) -> bool:
    return bool((np.diff(values) >= 0).all())


def is_haslemere(table: Table) -> bool:
    """Five-minute steps, two people in rising order, and whole metres up to 50."""
    names = [column.name for column in table.columns]
    if len(names) != 4 or (
        table.has_header and (names[0], names[3]) != ("time_step", "distance_m")
    ):
        return False
    if len(table) < 2 * FEW_ROWS or any(kind_of(column) != "whole" for column in table.columns):
        return False
    step, one, other, metres = (numbers_or_nan(table, column) for column in table.columns)
    in_range = 1 <= step.min() <= step.max() <= HASLEMERE_STEPS and metres.min() >= 0
    in_range = in_range and 0.8 * HASLEMERE_METRES < metres.max() <= HASLEMERE_METRES
    return bool(in_range and (one < other).all() and compare(*table.columns[1:3]).overlap > 0.05)
