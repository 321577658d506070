"""Peak memory of `epitrace sweep` at two sizes, and its CPU time beside a bare loop of runs.

python benchmarks/sweep_memory.py [FEW MANY]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import epitrace
from epitrace.model.engines import load_compiled_engine, run_once

PROBABILITIES = [0.05, 0.1, 0.2, 0.4, 0.6]
ARMS = ["none", "trace"]
CELLS = len(PROBABILITIES) * len(ARMS)
SMALL_RUNS = ["network.n=20", "network.seed=1", "days=30"]
"""What a sweep keeps of a run does not depend on its population, so the runs can be quick."""


def peak_megabytes(runs: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "epitrace", "sweep", "tti", "--out", out, "--jobs", "1"]
        command += ["--vary", f"contacts.probability={','.join(map(str, PROBABILITIES))}"]
        command += ["--runs", str(runs // CELLS), "--engine", "compiled"]
        command += [f"--arm={arm}" for arm in ARMS] + [f"--set={value}" for value in SMALL_RUNS]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("the sweep failed")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        table = Path(out, "runs.parquet").stat().st_size / 1e6
    print(f"{runs:>9,} runs: peak {megabytes:.0f} MB, runs.parquet {table:.1f} MB", flush=True)
    return megabytes


def compare_with_bare_runs(replicates: int = 500) -> None:
    load_compiled_engine()
    scenario, started = epitrace.Scenario.load("tti"), time.process_time()
    points = [scenario.with_values({"contacts.probability": value}) for value in PROBABILITIES]
    for run_seed in range(10**9, 10**9 + replicates):
        for point in points:
            for arm in ARMS:
                run_once(point.for_arm(arm), run_seed, "compiled")
    bare, started = time.process_time() - started, time.process_time()
    with tempfile.TemporaryDirectory() as out:
        vary = {"contacts.probability": PROBABILITIES}
        epitrace.sweep(scenario, vary, arms=ARMS, runs=replicates, jobs=1, out=out, progress=False)
    swept = time.process_time() - started
    each = 1000 * swept / (replicates * CELLS)
    print(f"tti: {each:.2f} ms a run in a sweep, {swept / bare:.2f} times a bare loop", flush=True)


if __name__ == "__main__":
    few, many = map(int, sys.argv[1:] or (100_000, 1_000_000))
    peak_megabytes(CELLS)  # if the engine has to be compiled, that is not the sweep's memory
    peaks = peak_megabytes(few), peak_megabytes(many)
    print(f"ratio of the peaks: {peaks[1] / peaks[0]:.2f}")
    compare_with_bare_runs()
