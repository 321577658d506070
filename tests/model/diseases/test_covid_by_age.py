"""The courses of many infections, against the published table written out here a second time."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epitrace.model.engines import simulate

SEVERE = np.array([0.04, 0.01, 0.04, 0.085, 0.195])
FATAL = np.array([0.0006, 0.0006, 0.0006, 0.003, 0.017])
VENTILATED = np.array([0.06, 0.06, 0.06, 0.15, 0.225])
DAYS = np.arange(100)


def fixed(days):
    return [1.0 * (days == DAYS)] * 5


def normal(*pairs):
    """The chance of each whole day by age, from a mean and sd for all or for three bands."""
    by_age = pairs * 5 if len(pairs) == 1 else (pairs[0],) * 2 + pairs
    return [np.diff(stats.norm(*pair).cdf(DAYS + 0.5), prepend=0) for pair in by_age]


UNTIL_MILD = [np.pad([0, 0.175, 0.175, *[0.1] * 5, *[0.05] * 3], (0, 89))] * 5
TABLE = {
    ("exposed", "presymptomatic"): (0.65, fixed(3)),
    ("exposed", "asymptomatic"): (0.35, normal((5, 1))),
    ("asymptomatic", "recovered"): (1, normal((5, 1))),
    ("presymptomatic", "symptomatic"): (1, fixed(2)),
    ("symptomatic", "attended_mild"): (1 - SEVERE - FATAL, UNTIL_MILD),
    ("symptomatic", "attended_severe"): (SEVERE, fixed(1)),
    ("symptomatic", "attended_fatal"): (FATAL, fixed(2)),
    ("attended_mild", "recovered"): (1, normal((5, 1))),
    ("attended_severe", "hospital"): (1, normal((5, 4.6), (5.3, 5.2), (4.2, 5.2))),
    ("hospital", "ventilator"): (VENTILATED, normal((1, 0.2))),
    ("hospital", "recovered"): (1 - VENTILATED, normal((3.1, 3.7), (7.8, 6.3), (6.5, 4.9))),
    ("ventilator", "recovered"): (1, normal((2.1, 3.7), (6.8, 6.3), (5.5, 4.9))),
    ("attended_fatal", "hospital_fatal"): (0.95, fixed(2)),
    ("attended_fatal", "dead"): (0.05, fixed(8)),
    ("hospital_fatal", "ventilator_fatal"): (VENTILATED, fixed(2)),
    ("hospital_fatal", "dead"): (1 - VENTILATED, fixed(6)),
    ("ventilator_fatal", "dead"): (1, fixed(4)),
}


@pytest.fixture(scope="module")
def outbreak():
    network = {"kind": "population", "n": 15_000, "age_shares": [1, 1, 1, 2, 5]}
    scenario = {
        "network": network | {"link_scale": 0, "household_sizes": [1], "region_count": 3},
        "contacts": "daily",
        "disease": "covid_by_age",
        "seeding": {"share": 1},
        "policies": {"detection": {"probability": 0.5}},
        "days": 90,
    }
    return simulate(scenario, run_seed=1, engine="mesa")


def test_every_branch_has_the_tables_probability_and_times(outbreak):
    disease = outbreak.scenario.disease
    for age in range(5):
        branches = {
            (name, branch.target.name): branch
            for name, state in disease.all_states.items()
            for branch in disease.branches[state.index][age]
        }
        assert branches.keys() == TABLE.keys()
        for step, (probability, times) in TABLE.items():
            assert branches[step].probability == pytest.approx(np.broadcast_to(probability, 5)[age])
            drawn = [branches[step].after.draw(1, who) for who in range(2000)]
            shares = np.bincount(np.array(drawn, dtype=int), minlength=100) / 2000
            assert np.abs(np.cumsum(shares - times[age])).max() < 0.04, step
    infectious = {
        name: s.infectiousness for name, s in disease.all_states.items() if s.infectiousness
    }
    assert infectious == {"presymptomatic": 0.8, "symptomatic": 1, "asymptomatic": 1}


def test_people_take_the_branches_of_their_own_age(outbreak):
    steps = pd.DataFrame(outbreak.changes)
    steps["state"] = np.array(list(outbreak.scenario.disease.all_states))[steps["state"]]
    steps["next"] = steps.groupby("person")["state"].shift(-1)
    steps["age"] = outbreak.network.age_groups[steps["person"]]
    for (state, age), entered in steps.dropna().groupby(["state", "age"]):
        for (origin, target), (probability, _) in TABLE.items():
            if origin == state:
                taken, chance = sum(entered["next"] == target), np.broadcast_to(probability, 5)[age]
                assert stats.binomtest(taken, len(entered), chance).pvalue > 1e-4, (target, age)


@pytest.mark.parametrize("table", ["by_age", "by_region"])
def test_the_groups_add_up_to_the_daily_counts(outbreak, table):
    columns = ["new_infections", "new_detected", "in_hospital", "new_deaths"]
    totals = getattr(outbreak, table).groupby("day")[columns].sum()
    assert totals.to_numpy().tolist() == outbreak.daily[columns].to_numpy().tolist()
    assert totals.sum().min() > 0
    beds = outbreak.daily[["hospital", "ventilator", "hospital_fatal", "ventilator_fatal"]]
    assert totals["in_hospital"].tolist() == beds.sum(axis=1).tolist()


def test_deaths_are_counted_in_the_age_group_of_the_dead(outbreak):
    is_dead = outbreak.states_at(90) == outbreak.scenario.disease.all_states["dead"].index
    deaths = outbreak.by_age.groupby("age_group", sort=False)["new_deaths"].sum()
    assert deaths.tolist() == np.bincount(outbreak.network.age_groups[is_dead]).tolist()
