"""Cutting the runs into tasks, and having them done here or by a pool of workers."""

import itertools
import warnings
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Self

import joblib
import numpy as np
from numpy.typing import NDArray

from epitrace.batch.sweeps import pools
from epitrace.batch.sweeps.plan import Batch, Plan, by_network
from epitrace.batch.sweeps.tasks import Harvest, Task, do_task
from epitrace.model import checks
from epitrace.model.errors import InputError, ScenarioWarning

TASK_SECONDS = 0.25
MOST_RUNS_IN_A_TASK = 1000
STRETCH = 16
"""A task may be this many times too long, to keep the runs of one network in one process."""
WORTH_WORKERS_SECONDS = 8.0
LINKS_WORTH_SHARING = 500_000


class Workers:
    """Works in this process until it knows that a pool would pay. One pool can serve many plans."""

    def __init__(self, jobs: int | None, scheduler: Any = None) -> None:
        self.jobs = None if jobs is None else checks.check_whole_number(jobs, "jobs", 1, 1024)
        self.pool: pools.Pool | None = None if scheduler is None else pools.Cluster(scheduler)
        self.seconds_each = TASK_SECONDS
        self.runs_timed = 0
        self.runs_left = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.pool is not None:
            self.pool.close()

    def run(
        self, plan: Plan, families: list[list[int]], done: NDArray[np.bool_], repeats: int = 1
    ) -> Iterator[Harvest]:
        """Yields often, if only an empty harvest, so that the caller can save or stop.

        `repeats` is how many plans like this one are to be expected.
        """
        self.runs_left = done.size - int(np.count_nonzero(done))
        tasks = self._tasks(by_network(plan, families, done))
        while self.runs_left and not self._has_pool(plan, families, repeats):
            with warnings.catch_warnings(action="ignore", category=ScenarioWarning):
                harvest = self._timed(do_task(plan, next(tasks)))
            yield harvest
        if self.runs_left:
            yield from self._run_in_pool(plan, tasks)

    def _has_pool(self, plan: Plan, families: list[list[int]], repeats: int) -> bool:
        if self.pool is not None or self.jobs == 1:
            return self.pool is not None
        # The first run says little: it builds a network, and may load the compiled engine.
        seconds_left = self.seconds_each * self.runs_left * repeats * (self.runs_timed > 1)
        jobs = self.jobs or (joblib.cpu_count() if seconds_left > WORTH_WORKERS_SECONDS else 1)
        if jobs > 1 and self.runs_timed:
            is_shared = plan.engine == "compiled" and has_large_network(plan, families)
            jobs = min(jobs, self.runs_left)
            self.pool = pools.Threads(jobs) if is_shared else pools.Processes(jobs)
        return self.pool is not None

    def _run_in_pool(self, plan: Plan, tasks: Iterator[Task]) -> Iterator[Harvest]:
        assert self.pool is not None
        submit = self.pool.take_on(plan)
        waiting: set[Future[Harvest]] = set()
        while self.runs_left:
            try:
                room = max(0, 2 * self.pool.size() - len(waiting))
                waiting |= set(map(submit, itertools.islice(tasks, room)))
                finished, waiting = wait(waiting, TASK_SECONDS, FIRST_COMPLETED)
                harvests = [self._timed(future.result()) for future in finished]
            except Exception as error:  # a run's own errors never come this far
                raise InputError(
                    f"the workers were lost ({type(error).__name__}: {error}). Check that they "
                    "have enough memory and this version of epitrace, and try again."
                ) from error
            yield from harvests or [Harvest()]

    def _timed(self, harvest: Harvest) -> Harvest:
        weight = 1 if self.runs_timed < 2 else 0.5
        self.seconds_each += weight * (harvest.seconds / harvest.runs - self.seconds_each)
        self.runs_timed += harvest.runs
        self.runs_left -= harvest.runs
        return harvest

    def _tasks(self, networks: Iterator[Iterator[Batch]]) -> Iterator[Task]:
        """Each task is cut when it is asked for, to the pace of those before it."""
        task: Task = []
        runs, (usual, most) = 0, self._task_sizes()
        for batches in networks:
            for cell, seeds in batches:
                while seeds:
                    taken, seeds = seeds[: most - runs], seeds[most - runs :]
                    task.append(Batch(cell, taken))
                    runs += len(taken)
                    if runs == most:
                        yield task
                        task, runs, (usual, most) = [], 0, self._task_sizes()
            if runs >= usual:
                yield task
                task, runs, (usual, most) = [], 0, self._task_sizes()
        if task:
            yield task

    def _task_sizes(self) -> tuple[int, int]:
        """The usual number of runs in a task, and the most."""
        if isinstance(self.pool, pools.Threads):
            return 1, 1  # so that all of them are at the same network, or the next
        usual = int(min(TASK_SECONDS / self.seconds_each, MOST_RUNS_IN_A_TASK)) or 1
        if self.pool is None or not self.runs_timed:
            return usual, usual
        fair_share = self.runs_left // (2 * self.pool.size())
        most = int(min(STRETCH * TASK_SECONDS / self.seconds_each, MOST_RUNS_IN_A_TASK, fair_share))
        return min(usual, most or 1), most or 1


def has_large_network(plan: Plan, families: list[list[int]]) -> bool:
    """The families at both ends stand for all, since a file's size is known only by reading it."""
    sources = (plan.scenario_of(families[end][0]).network for end in (0, -1))
    return any(source.size()[1] >= LINKS_WORTH_SHARING for source in sources)
