"""Quarantine and isolation at home, and isolation of one's own accord."""

import networkx as nx
import numpy as np
import pytest

from epitrace.model.engines import simulate
from epitrace.model.epidemic import EpidemicModel

FEVER = {
    "kind": "custom",
    "states": {
        "ill": {"infectiousness": 1, "symptomatic": True, "next": {"recovered": {"after": 5}}},
        "recovered": {},
    },
}


def infected_in_a_day(isolation):
    """The shares infected of the 1,000 housemates and the 1,000 colleagues of one ill person."""
    graph = nx.Graph((0, n, {"layer": "home" if n <= 1000 else "work"}) for n in range(1, 2001))
    scenario = {
        "days": 1,
        "network": graph,
        "contacts": {"kind": "daily", "probability": 0.75},
        "disease": FEVER,
        "seeding": {"people": [0]},
        "policies": {"isolation": {"after": "symptoms", **isolation}},
    }
    people = simulate(scenario, run_seed=1, engine="mesa").infections["person"][1:]
    return np.sum(people <= 1000) / 1000, np.sum(people > 1000) / 1000


def test_isolation_at_home_halves_the_hazard_there_and_stops_the_rest():
    at_home, at_work = infected_in_a_day({"open_layers": {"home": 0.5}})
    assert at_home == pytest.approx(1 - 0.25**0.5, abs=0.048)
    assert at_work == 0
    assert infected_in_a_day({}) == (0, 0)
    assert infected_in_a_day({"compliance": 0}) == pytest.approx((0.75, 0.75), abs=0.042)


def test_a_share_isolate_at_symptoms_without_being_found():
    values = {"network.n": 2000, "seeding.count": 2000, "days": 17, "network.link_scale": 0}
    values["policies.detection.enabled"] = False
    outbreak = simulate("virginia", "none", 1, values=values, engine="mesa")
    ill = outbreak.daily["symptomatic"][5]
    assert outbreak.daily["in_isolation"][4] == outbreak.outcomes["detected"] == 0
    assert outbreak.daily["in_isolation"][5] / ill == pytest.approx(0.75, abs=0.036)


def test_household_transmission_goes_on_in_quarantine_while_the_rest_stops():
    scenario = {
        "days": 40,
        "network": {"kind": "population", "n": 1500, "link_scale": 0.5},
        "contacts": {"kind": "daily", "probability": 0.4, "weighted": True},
        "disease": "covid_by_age",
        "seeding": {"count": 30},
        "policies": {
            "detection": {},
            "tracing": {"open_layers": {"home": 1}, "department": {"tracers": 5}},
        },
    }
    model = EpidemicModel(scenario, run_seed=1)
    model.run_model()
    homes, kinds = model.network.households, set()
    for person in (person for person in model.people if person.infected_by):
        source = person.infected_by
        orders = person.orders + source.orders
        is_confined = any(order.start < person.infected_at <= order.end for order in orders)
        kinds.add((is_confined, "home" if homes[person.index] == homes[source.index] else "out"))
    assert kinds == {(False, "home"), (False, "out"), (True, "home")}
