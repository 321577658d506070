"""A scenario whose runs take a few milliseconds on the Mesa engine, and ways to compare sweeps."""

import pandas as pd

import epitrace

SMALL = {
    "days": 40,
    "network": {"kind": "erdos_renyi", "n": 30, "mean_degree": 4, "resample_every": 2},
    "contacts": {"kind": "daily", "probability": 0.2},
    "disease": {"kind": "sir", "infectious": 4},
    "seeding": {"count": 2},
    "policies": {
        "detection": {"after": "exposure", "delay": 2, "probability": 0.7},
        "isolation": {"duration": 5},
        "tracing": {"whom": "neighbours", "quarantine": 5},
    },
    "arms": {
        "none": {"policies.detection.enabled": False, "policies.isolation.enabled": False}
        | {"policies.tracing.enabled": False},
        "trace": {},
    },
}
VARY = {"contacts.probability": [0.1, 0.4]}
QUIET = {"engine": "mesa", "jobs": 1, "progress": False}


def small_sweep(vary=VARY, scenario=SMALL, **arguments):
    return epitrace.sweep(scenario, vary, **{"runs": 4, **QUIET, **arguments})


def write_small_scenario(folder):
    path = folder / "small.toml"
    path.write_text(epitrace.Scenario.load(SMALL).to_toml(), "utf-8")
    return path


def assert_same_tables(first, second):
    pd.testing.assert_frame_equal(first.runs, second.runs, check_exact=True)
    pd.testing.assert_frame_equal(first.daily, second.daily, check_exact=True)


def contents_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
