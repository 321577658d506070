"""The time and memory of reading 1 and 10 million rows, beside pandas on the same files.

    python benchmarks/reading.py

pandas does the core of the same job: it parses, numbers the labels and sorts the pairs.
Each reading has a process of its own. Times are CPU seconds, the least of three readings, since
what the system takes to hand out fresh memory varies widely. Memory is the growth of the peak.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from epitrace.model.networks.file import FileNetwork

SIZES = (1_000_000, 10_000_000)
REPEATS = 3
MOST_GROWTH = 15
"""For ten times the rows. Sorting, and tables that outgrow the processor's cache, add a little."""


def with_pandas(path):
    table = pd.read_csv(path, dtype={"source": str, "target": str})
    codes, labels = pd.factorize(pd.concat([table["source"], table["target"]]), sort=True)
    lower, higher = np.sort(codes.reshape(2, -1), axis=0)
    return table.iloc[np.argsort(lower * len(labels) + higher)]


READERS = {"epitrace": lambda path: FileNetwork(path=path).size(), "pandas": with_pandas}


def write(path, kind, rows):
    """Links among ever more people, or an ever longer recording of the same thousand."""
    generator = np.random.default_rng(0)
    people = rows // 10 if kind == "links" else 1000
    columns = {end: generator.integers(people, size=rows) for end in ("source", "target")}
    if kind == "links":
        columns["weight"] = generator.integers(1, 100, size=rows)
    else:
        columns["time"] = 1_700_000_000 + 20 * (np.arange(rows) // 50)
    with path.open("wb") as file:
        file.write(f"{','.join(columns)}\n".encode())
        csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=False))


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(reader, path):
    small = path.with_name("small.csv")
    small.write_text("source,target\n1,2\n")
    READERS[reader](small)  # so that importing is not counted
    memory, started = peak_megabytes(), time.process_time()
    READERS[reader](path)
    print(time.process_time() - started, peak_megabytes() - memory)


def in_own_process(*arguments):
    """Files are written this way too, since a process starts with its parent's peak of memory."""
    command = [sys.executable, __file__, *map(str, arguments)]
    return np.array(subprocess.check_output(command).split(), dtype=float)


def least_of_several(reader, path):
    return np.min([in_own_process(reader, path) for _ in range(REPEATS)], axis=0)


def main():
    is_linear = True
    print("file       rows         seconds      MB   time / pandas")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        for kind in ("links", "contacts"):
            costs = []
            for rows in SIZES:
                in_own_process("write", path, kind, rows)
                ours, theirs = (least_of_several(reader, path) for reader in READERS)
                ratio = ours[0] / theirs[0]
                print(f"{kind:<10} {rows:<12,} {ours[0]:7.1f} {ours[1]:7.0f} {ratio:15.1f}")
                costs.append(np.append(ours, theirs[0]))
            growth = costs[1] / costs[0]
            print(
                f"  growth: time {growth[0]:.1f} (pandas {growth[2]:.1f}), memory {growth[1]:.1f}"
            )
            is_linear &= growth[:2].max() <= MOST_GROWTH
    return 0 if is_linear else f"Growth is above {MOST_GROWTH} times."


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", path, kind, rows]:
            write(Path(path), kind, int(rows))
        case [reader, path]:
            measure(reader, Path(path))
        case _:
            sys.exit(main())
