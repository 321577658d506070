"""Choosing an engine, and making one run on it."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any

from epitrace.model import checks
from epitrace.model.epidemic import EpidemicModel
from epitrace.model.errors import InputError, unknown
from epitrace.model.outbreak import Outbreak
from epitrace.model.scenario import Scenario, ScenarioSource, prepare

ENGINES = ("auto", "mesa", "compiled")


def choose_engine(requested: str, arms: Sequence[Scenario], runs: int) -> str:
    """The engine for so many runs of each of these scenarios: "mesa" or "compiled"."""
    if requested not in ENGINES:
        raise InputError(unknown("engine", requested, ENGINES))
    return "mesa"


def run_once(arm: Scenario, run_seed: int, engine: str) -> Outbreak:
    """Run a scenario that has no arms of its own, on an engine that has been chosen."""
    model = EpidemicModel(arm, run_seed=run_seed)
    model.run_model()
    return model.outbreak


def simulate(
    scenario: ScenarioSource,
    arm: str | None = None,
    run_seed: int | None = None,
    *,
    values: Mapping[str, Any] | None = None,
    network: object = None,
    engine: str = "auto",
) -> Outbreak:
    """One run of one arm, with everything that it recorded.

    >>> simulate("tti", arm="trace", run_seed=1).transmissions
    """
    resolved = prepare(scenario, values, network, [arm] if arm else []).for_arm(arm)
    run_seed = secrets.randbits(53) if run_seed is None else checks.check_run_seed(run_seed)
    return run_once(resolved, run_seed, choose_engine(engine, [resolved], 1))
