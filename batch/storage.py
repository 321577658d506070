"""The folder that `--out` writes."""

import json
import os
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from epitrace.batch.results import DETAILS, Results
from epitrace.batch.spreadsheets import write_csv
from epitrace.model.errors import InputError
from epitrace.model.scenario import Scenario
from epitrace.model.scenario_files import stamp

FORMAT = 1
MANIFEST = "manifest.json"
FILES = (
    *(f"{name}.parquet" for name in ("runs", *DETAILS)),
    *("summary.csv", "efficiency.csv", "curves.png", "tradeoff.png", "scenario.toml"),
    MANIFEST,  # last, so that a folder with a manifest is whole
)
Folder = str | os.PathLike[str]


def check_free(
    out: Folder, scenario: Scenario, arms: list[str], seed: int, runs: int, overwrite: bool
) -> None:
    """Before any run is made: can the folder be written, and would anything in it be lost?"""
    folder = Path(out)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"cannot write to {folder}: {nearest} is not a folder that can be written."
        )
    in_the_way = [name for name in FILES if (folder / name).exists()]
    if in_the_way and not overwrite and not is_repeated(folder, scenario, arms, seed, runs):
        raise InputError(
            f"{folder} holds {in_the_way[0]} from other work, which would be lost. "
            "Choose another folder, or add --overwrite."
        )


def is_repeated(folder: Path, scenario: Scenario, arms: list[str], seed: int, runs: int) -> bool:
    """Whether the folder holds only runs that are about to be made again."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
        stored = tomllib.loads((folder / "scenario.toml").read_text("utf-8"))
        return bool(
            (manifest["kind"], manifest["seed"]) == ("run", seed)
            and manifest["runs"] <= runs
            and set(manifest["arms"]) <= set(arms)
            and stored == tomllib.loads(scenario.to_toml())
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False


def save(results: Results, out: Folder) -> None:
    """Files are made aside and then moved in, so a failure leaves earlier results whole."""
    folder = Path(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as aside:
            write_files(results, Path(aside))
            for name in FILES:
                if Path(aside, name).exists():
                    Path(aside, name).replace(folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}.") from None


def write_files(results: Results, folder: Path) -> None:
    results.runs.to_parquet(folder / "runs.parquet", index=False)
    for name, table in results._details.items():
        if len(table) or name == "transmissions":
            with_text_labels(table).to_parquet(folder / f"{name}.parquet", index=False)
    write_csv(results.summary, folder / "summary.csv")
    write_csv(results.efficiency, folder / "efficiency.csv")
    results.plot_curves().savefig(folder / "curves.png")
    if len(results.arms) > 1:
        results.plot_tradeoff().savefig(folder / "tradeoff.png")
    (folder / "scenario.toml").write_text(results.scenario_toml, "utf-8")
    (folder / MANIFEST).write_text(json.dumps(manifest_of(results), indent=2) + "\n", "utf-8")


def manifest_of(results: Results) -> dict[str, Any]:
    return {
        **stamp(),
        "format": FORMAT,
        "kind": "run",
        "engine": results.engine,
        "seed": results.seed,
        "runs": results.runs["run_seed"].nunique(),
        "arms": results.arms,
    }


def with_text_labels(table: pd.DataFrame) -> pd.DataFrame:
    """A Parquet column has one type, and a graph's labels may be anything."""
    labels = [name for name in ("source", "person") if name in table]
    return table.assign(
        **{name: table[name].map(str, na_action="ignore").astype("string") for name in labels}
    )
