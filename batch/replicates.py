"""Running every arm of a scenario over paired replicates."""

import math
import os
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import joblib

from epitrace.batch import storage
from epitrace.batch.progress import progress_bar
from epitrace.batch.results import Results, RunRecord, record_of
from epitrace.model import checks
from epitrace.model.engines import choose_engine, run_once
from epitrace.model.errors import InputError, ScenarioWarning
from epitrace.model.scenario import Scenario, ScenarioSource, prepare

RUNS_IN_A_SEED = 10**9
"""Replicate i of seed s has the run seed s × 10⁹ + i, so that two seeds never share a run."""
WORKER_START_SECONDS = 3.0
TASK_SECONDS = 0.5


def run(
    scenario: ScenarioSource,
    *,
    arms: Sequence[str] | None = None,
    values: Mapping[str, Any] | None = None,
    network: object = None,
    runs: int = 100,
    seed: int = 1,
    engine: str = "auto",
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    details: bool = True,
    progress: bool = True,
) -> Results:
    """Compare the arms of a scenario. Each replicate runs all of them from one run seed.

    >>> run("tti", values={"contacts.probability": 0.05}, runs=200).summary

    `values` changes dotted keys, and `network` is a file or a NetworkX graph to run on.
    The first of `arms` is the baseline. Without `details`, only each run's outcomes are kept.
    """
    arms = [arms] if isinstance(arms, str) else arms
    prepared = prepare(scenario, values, network, arms or None)
    resolved = resolve_arms(prepared, arms)
    seeds = run_seeds(seed, runs)
    jobs = None if jobs is None else checks.check_whole_number(jobs, "jobs", 1, 1024)
    if out is not None:
        storage.check_free(out, prepared, list(resolved), seed, len(seeds), overwrite)
    engine = choose_engine(engine, list(resolved.values()), len(seeds))
    warn_once(resolved, seeds[0])

    replicate = Replicate(resolved, engine, details or out is not None)
    records: list[RunRecord] = []
    with progress_bar(len(seeds) * len(resolved), progress) as advance:
        for finished in run_all(replicate, seeds, jobs):
            records += finished
            advance(len(finished))
    results = Results.from_records(records, prepared, int(seed), engine)
    if out is not None:
        storage.save(results, out)
    return results


def resolve_arms(scenario: Scenario, arms: Sequence[str] | None) -> dict[str, Scenario]:
    if arms is not None and len(set(arms)) < len(arms):
        raise InputError("an arm is named twice. Name each once.")
    return {name: scenario.for_arm(name) for name in arms or scenario.arm_names}


def run_seeds(seed: int, runs: int) -> range:
    first = checks.check_whole_number(seed, "seed", 0, 2**32) * RUNS_IN_A_SEED
    return range(first, first + checks.check_whole_number(runs, "runs", 1, RUNS_IN_A_SEED))


def warn_once(arms: Mapping[str, Scenario], run_seed: int) -> None:
    """Check every arm before any work is done, and voice each doubt once."""
    doubting: dict[str, list[str]] = {}
    for name, arm in arms.items():
        network = arm.network.network_for(run_seed)
        arm.seeding.choose(network, run_seed)
        for doubt in checks.doubts_about(arm, network):
            doubting.setdefault(doubt, []).append(name)
    checks.warn(
        [
            doubt if len(names) == len(arms) else f"in the arm {', '.join(names)}, {doubt}"
            for doubt, names in doubting.items()
        ]
    )


@dataclass(frozen=True)
class Replicate:
    """What a worker needs in order to run every arm from a run seed."""

    arms: Mapping[str, Scenario]
    engine: str
    details: bool

    def __call__(self, seeds: range) -> list[RunRecord]:
        return [
            record_of(name, run_once(arm, run_seed, self.engine), self.details)
            for run_seed in seeds
            for name, arm in self.arms.items()
        ]


def run_quietly(replicate: Replicate, seeds: range) -> list[RunRecord]:
    with warnings.catch_warnings(action="ignore", category=ScenarioWarning):
        return replicate(seeds)


def run_all(replicate: Replicate, seeds: range, jobs: int | None) -> Iterator[list[RunRecord]]:
    """The first replicate is timed, to learn whether starting workers would pay."""
    started = time.perf_counter()
    yield run_quietly(replicate, seeds[:1])
    seconds_each, rest = time.perf_counter() - started, seeds[1:]
    if jobs is None:
        jobs = joblib.cpu_count() if seconds_each * len(rest) > 2 * WORKER_START_SECONDS else 1
    jobs = max(1, min(jobs, len(rest)))
    size = max(1, min(int(TASK_SECONDS / seconds_each), math.ceil(len(rest) / jobs)))
    chunks = (rest[start : start + size] for start in range(0, len(rest), size))
    # joblib's workers need no `if __name__ == "__main__"`, and take classes from a notebook.
    workers = joblib.Parallel(n_jobs=jobs, return_as="generator", batch_size=1, max_nbytes=None)
    yield from workers(joblib.delayed(run_quietly)(replicate, chunk) for chunk in chunks)
