"""The comparison of arms in plain text, for someone who has not read the manual."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from epitrace.batch.results import Results

HEADLINES = {
    "attack_rate": "attack rate",
    "peak_prevalence": "peak",
    "tests": "tests",
    "confined_days": "days confined",
}
EXTRAS = {
    "detected": "cases found",
    "peak_hospital": "peak in hospital",
    "deaths": "deaths",
    "contacts_served": "contacts called",
    "contacts_dropped": "contacts dropped",
    "mean_contact_wait": "days waited",
}
"""Shown if the scenario has a hospital or a health department."""
LEGEND = (
    "Attack rate: the share ever infected. Peak: the largest share infected at once.\n"
    "Days confined: all days in isolation or quarantine, added up over everyone."
)


def describe(results: "Results") -> str:
    arms, overview = results.arms, results.to_dict()
    size, runs = overview["network"], overview["arms"][arms[0]]["runs"]
    rows = {(row.arm, row.outcome): row for row in results.summary.itertuples()}
    parts = [
        f"{size['people']:,} people, {size['links']:,} links. Means of {runs:,} "
        f"run{'s' * (runs != 1)} of each arm (seed {results.seed}, {results.engine} engine).",
        means_table(arms, rows, HEADLINES),
    ]
    extras = {key: name for key, name in EXTRAS.items() if any(rows[a, key].mean for a in arms)}
    if set(extras) - {"detected"}:
        parts.append(means_table(arms, rows, extras))
    if len(arms) > 1:
        parts += [ratios_table(arms, rows), efficiency_table(results)]
    return "\n\n".join([*parts, LEGEND])


def means_table(arms: Sequence[str], rows: dict[Any, Any], outcomes: dict[str, str]) -> str:
    def cell(arm: str, outcome: str) -> str:
        mean = rows[arm, outcome].mean
        return percentage(mean) if outcome in ("attack_rate", "peak_prevalence") else number(mean)

    cells = ([arm, *(cell(arm, outcome) for outcome in outcomes)] for arm in arms)
    return text_table(["arm", *outcomes.values()], cells)


def ratios_table(arms: Sequence[str], rows: dict[Any, Any]) -> str:
    def cell(row: Any) -> str:
        interval = (
            "" if math.isnan(row.ratio_low) else f" ({row.ratio_low:.2f}-{row.ratio_high:.2f})"
        )
        return "-" if math.isnan(row.ratio) else f"{row.ratio:.2f}{interval}"

    shown = {key: name for key, name in HEADLINES.items() if rows[arms[0], key].mean}
    cells = ([arm, *(cell(rows[arm, key]) for key in shown)] for arm in arms[1:])
    title = f"As a ratio to '{arms[0]}', with a 90% interval (0.80 means 20% fewer):"
    return f"{title}\n\n{text_table(['arm', *shown.values()], cells)}"


def efficiency_table(results: "Results") -> str:
    def cells(row: Any) -> list[str]:
        low, high = row.infections_averted_low, row.infections_averted_high
        interval = "" if math.isnan(low) else f" ({number(low)} to {number(high)})"
        rates = (number(100 * row.averted_per_confined_day), number(100 * row.averted_per_test))
        return [row.arm, number(row.infections_averted) + interval, *rates]

    headings = ["arm", "in all", "per 100 days confined", "per 100 tests"]
    table = text_table(headings, map(cells, list(results.efficiency.itertuples())[1:]))
    title = f"Infections averted against '{results.arms[0]}', and what the extra cost buys:"
    return f"{title}\n\n{table}"


def number(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 10 or value == int(value) else f"{value:.2g}"


def percentage(share: float) -> str:
    return f"{share:.1%}" if share >= 0.01 or share == 0 else f"{100 * share:.2g}%"


def text_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Cells are Text, so that brackets in a user's names are not taken for Rich's markup."""
    table = Table(box=box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n"), show_edge=False)
    for place, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if place else "left")
    for row in rows:
        table.add_row(*map(Text, row))
    page = io.StringIO()
    Console(file=page, width=200, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())
