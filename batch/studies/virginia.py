"""A health department with limited staff, in a made-up Virginia."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from epitrace.batch.intervals import mean_of
from epitrace.batch.replicates import run_seeds
from epitrace.batch.results import Results, record_of
from epitrace.batch.structure import network_snapshots, traced_subtrees
from epitrace.batch.studies import outlines, virginia_figures
from epitrace.batch.studies.study import Study, Tables
from epitrace.batch.studies.verdicts import claim, number
from epitrace.model.engines import choose_engine, simulate
from epitrace.model.scenario import Scenario

TITLE = "Hoops et al. (2021): agent-based modeling of realistic contact tracing protocols"
VIRGINIANS = 8_535_519
FIRST_OF_MARCH = 16
"""The paper's day 0. The days before it are for seeding."""
TARGET = 2
"""Cases a day for each 100,000 people."""
SUBTREE_DAY = FIRST_OF_MARCH + 56
TRACING = ("standard", "doubled")
AVERTED = {
    "detected": ("Confirmed cases averted", {"standard": (9850, 850), "doubled": (12_500, 500)}),
    "peak_hospital": ("Fewer in hospital, at most", {"standard": (40, 5), "doubled": (50, 5)}),
    "deaths": ("Deaths averted", {"standard": (50, 5), "doubled": (80, 5)}),
}
"""The paper's numbers, each as the middle and half the width of its range or its rounding."""
OWN_NETWORK = (
    "The paper's network is not public. Ours is made up, so only the order of size counts."
)


class Size(NamedTuple):
    runs: int
    people: int
    snapshots: int


QUICK, FULL = Size(10, 200_000, 4), Size(20, VIRGINIANS, 8)


def reproduce(study: Study, size: Size) -> None:
    keys = {"regions": "network.regions_file", "cases": "seeding.reports.cases_file"}
    values = {key: study.files[option] for option, key in keys.items() if option in study.files}
    scenario = Scenario.load("virginia").with_values({"network.n": size.people, **values})
    shapes = outlines.for_regions(study.files.get("outlines"), study.files.get("regions"))
    study.notes.append(
        f"{size.people:,} people in {'the given' if 'regions' in study.files else 'made-up'} "
        f"regions, seeded from {'the given reports' if 'cases' in study.files else 'state totals'}; "
        f"{size.runs} runs of each arm. Snapshots and subtrees are of the first run."
    )
    tables = run_all(study, scenario, size)
    daily = tables["daily"].query("day >= @FIRST_OF_MARCH")
    averted = averted_by_day(daily)
    by_age, by_region = (fewer_cases(tables[f"by_{key}"]) for key in ("age_group", "region"))

    drawn = {
        "averted": (virginia_figures.averted(averted), "What tracing averts. Bands are one standard deviation."),
        "by_age": (virginia_figures.by_age(by_age), "Confirmed cases averted by age, with 90% intervals."),
        "by_region": (virginia_figures.by_region(by_region, shapes), "The fall in confirmed cases by region."),
        "target": (virginia_figures.target(daily, size.people, TARGET), "Confirmed cases, as a 7-day mean, against the target."),
        "queues": (virginia_figures.queues(daily, size.people), "Contacts waiting for a call, and people in quarantine."),
        "snapshots": (virginia_figures.snapshots(tables["snapshots"]), "The network of those still susceptible or infected."),
        "subtrees": (virginia_figures.subtrees(tables["subtrees"]), "How much larger the subtrees of the untraced are, by state on the paper's day 56."),
    }  # fmt: skip
    for name, (figure, caption) in drawn.items():
        study.figure(name, figure, caption)

    unless = "" if size.people == VIRGINIANS else "A small population is mostly noise. Use --full."
    compare_sizes(study, averted, tables["target"], unless)
    compare_claims(study, daily, by_age, tables["snapshots"], unless)


def run_all(study: Study, scenario: Scenario, size: Size) -> Tables:
    """Each run is saved as it ends, since at full size it takes a while."""
    arms = {name: scenario.for_arm(name) for name in scenario.arm_names}
    engine = choose_engine(study.engine, list(arms.values()), size.runs)
    pieces: dict[str, list[pd.DataFrame]] = {}
    for place, run_seed in enumerate(run_seeds(study.seed, size.runs)):
        for name, arm in arms.items():
            snapshots = 0 if place else size.snapshots
            make = partial(one_run, arm, run_seed, engine, snapshots)
            kept = study.remember(f"run {place + 1} {name}", [arm, run_seed, snapshots], make)
            for key, table in kept.items():
                pieces.setdefault(key, []).append(table.assign(arm=name, run_seed=run_seed))
    return {key: pd.concat(tables, ignore_index=True) for key, tables in pieces.items()}


def one_run(arm: Scenario, run_seed: int, engine: str, snapshots: int) -> Tables:
    outbreak = simulate(arm, run_seed=run_seed, engine=engine)
    results = Results.from_records([record_of("", outbreak, details=True)], arm, 0, engine)
    tables = {"daily": outbreak.daily, "target": results.day_below(TARGET)}
    for key, table in {"age_group": outbreak.by_age, "region": outbreak.by_region}.items():
        groups = table.query("day >= @FIRST_OF_MARCH").groupby(key, sort=False, as_index=False)
        totals = groups.agg(people=("people", "first"), cases=("new_detected", "sum"))
        tables[f"by_{key}"] = totals.rename(columns={key: "group"})
    if snapshots:
        days = [FIRST_OF_MARCH + 15 * step for step in range(snapshots)]
        tables["snapshots"] = network_snapshots(outbreak, days)
        tables["subtrees"] = traced_subtrees(outbreak, SUBTREE_DAY)
    return tables


def averted_by_day(daily: pd.DataFrame) -> pd.DataFrame:
    """By arm, run and date: how far below the same run without tracing each count is."""
    days = daily.set_index(["arm", "run_seed", "date"])
    so_far = days[["new_detected", "new_deaths"]].groupby(["arm", "run_seed"]).cumsum()
    counts = so_far.set_axis(["detected", "deaths"], axis=1).assign(
        peak_hospital=days["in_hospital"]
    )
    return pd.concat({arm: counts.loc["none"] - counts.loc[arm] for arm in TRACING}, names=["arm"])


def fewer_cases(by_group: pd.DataFrame) -> pd.DataFrame:
    """By arm, group and run: cases averted, beside the cases without tracing."""
    without = by_group.query("arm == 'none'").set_index(["group", "run_seed"])["cases"]
    traced = by_group.query("arm != 'none'").join(
        without.rename("without"), on=["group", "run_seed"]
    )
    averted = traced["without"] - traced["cases"]
    return traced.assign(averted=averted, per_100k=100_000 * averted / traced["people"])


def compare_sizes(study: Study, averted: pd.DataFrame, target: pd.DataFrame, unless: str) -> None:
    for outcome, (what, published) in AVERTED.items():
        for arm in TRACING:
            by_date = averted.loc[arm, outcome].unstack("run_seed")
            date = (
                by_date.mean(axis=1).idxmax() if outcome == "peak_hospital" else by_date.index[-1]
            )
            ours = mean_of(by_date.loc[date])
            study.compare(
                number(f"{what}: {arm}", *published[arm], ours, ",.0f", OWN_NETWORK), unless=unless
            )
    days = target.pivot(index="run_seed", columns="arm", values="day").astype(float)
    for arm, months in zip(TRACING, (2, 3), strict=True):
        sooner = (days["none"] - days[arm]).dropna()
        left_out = len(days) - len(sooner)
        why = (
            f"{left_out} of {len(days)} runs did not reach it in both arms."
            if left_out
            else OWN_NETWORK
        )
        what = f"Days sooner to {TARGET} cases a day for each 100,000: {arm}"
        study.compare(number(what, 30 * months, 15, mean_of(sooner), ".0f", why), unless=unless)


def compare_claims(
    study: Study, daily: pd.DataFrame, by_age: pd.DataFrame, snapshots: pd.DataFrame, unless: str
) -> None:
    gains = by_age.query("arm == 'standard'").pivot(
        index="run_seed", columns="group", values="per_100k"
    )
    lead = gains["5-17"] - gains[gains.drop(columns="5-17").mean().idxmax()]
    confined = daily.pivot(index=["day", "run_seed"], columns="arm", values="in_quarantine")
    extra = (confined["doubled"] - confined["standard"]).unstack("run_seed")
    values = snapshots.pivot(index=["measure", "day"], columns="arm", values="value")
    change = (values["doubled"] / values["none"] - 1).abs().max()
    study.compare(
        claim(
            "School children gain most: their lead in cases averted for each 100,000",
            mean_of(lead),
            ",.0f",
            above=0,
            why=OWN_NETWORK,
        ),
        claim(
            "Doubling puts more in quarantine at first: how many more, in March",
            mean_of(extra.iloc[:31].mean()),
            ",.0f",
            above=0,
            why=OWN_NETWORK,
        ),
        claim(
            "...but fewer later: how many more, in June",
            mean_of(extra.iloc[92:122].mean()),
            ",.0f",
            below=0,
            why=OWN_NETWORK,
        ),
        claim(
            "Tracing hardly changes the network: the largest change in any measure",
            change,
            ".1%",
            below=0.05,
        ),
        unless=unless,
    )
