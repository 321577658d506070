"""Precautions, growth, distancing and remote school."""

import networkx as nx
import numpy as np
import pytest

from epitrace.model.engines import simulate
from epitrace.model.epidemic import EpidemicModel
from epitrace.model.networks.network import LAYERS


def star(policies, days, probability):
    """One person, infectious for ever, with 1,000 links for shopping and 1,000 for work."""
    graph = nx.Graph((0, n, {"layer": "shopping" if n <= 1000 else "work"}) for n in range(1, 2001))
    return {
        "days": days,
        "network": graph,
        "contacts": {"kind": "daily", "probability": probability},
        "disease": "si",
        "seeding": {"people": [0]},
        "policies": policies,
    }


def infections(*arguments):
    return simulate(star(*arguments), run_seed=1, engine="mesa").infections[1:]


def test_precautions_equal_a_lower_hazard():
    masked = infections({"precautions": {"reduction": 0.6}}, 3, 0.5)
    assert np.array_equal(masked["person"], infections({}, 3, 1 - 0.5**0.4)["person"])
    assert len(masked) / 2000 == pytest.approx(1 - 0.5 ** (0.4 * 3), abs=0.033)


@pytest.mark.parametrize("name", ["precautions", "distancing"])
def test_a_measure_holds_from_its_start_to_just_before_its_end(name):
    times = infections({name: {"reduction": 1, "start": 3, "end": 6}}, 7, 0.05)["time"]
    assert set(times) == {1, 2, 6, 7}


def test_growth_compounds_each_week_from_its_start_and_multiplies_precautions():
    policies = {"growth": {"weekly": 0.1, "start": 2, "end": 20}, "precautions": {"reduction": 0.5}}
    model, factors = EpidemicModel(star(policies, 21, 0), run_seed=1), []
    while model.running:
        model.step()
        factors.append(model.transmissibility)
    assert factors == pytest.approx([0.5] * 8 + [0.55] * 7 + [0.605] * 4 + [0.5] * 2)


def test_distancing_weakens_only_its_layers_and_counts_at_both_ends():
    people = infections({"distancing": {"reduction": 0.5, "layers": ["shopping"]}}, 1, 0.9)[
        "person"
    ]
    assert np.sum(people <= 1000) / 1000 == pytest.approx(1 - 0.1**0.25, abs=0.047)
    assert np.sum(people > 1000) / 1000 == pytest.approx(0.9, abs=0.029)


def test_the_presets_shares_keep_away_from_the_layers_named():
    model = EpidemicModel("virginia", "none", 1, **{"network.n": 4000, "network.link_scale": 0})

    def share_away(policy, layer, ages):
        people = [person for person in model.people if person.age_group in ages]
        return np.mean([1 - model.policies[policy].link_factor(each, layer) for each in people])

    for layer in LAYERS:
        distancing = 0.25 * (layer in ("shopping", "religion", "other"))
        assert share_away("distancing", layer, range(5)) == pytest.approx(distancing, rel=0.085)
        remote = 0.5 * (layer == "school")
        assert share_away("remote_school", layer, [1]) == pytest.approx(remote, rel=0.12)
    assert share_away("remote_school", "school", [0, 2, 3, 4]) == 0


def test_with_all_pupils_remote_none_is_infected_at_school():
    def pupils_infected_at_school(share):
        values = {"network.n": 1000, "days": 20, "contacts.probability": 0.5}
        model = EpidemicModel(
            "virginia", "none", 1, **values, **{"policies.remote_school.share": share}
        )
        model.run_model()
        pupils = [person for person in model.people if person.age_group == 1]
        links = [(person, link) for person in pupils for link in person.links]
        return sum(link.layer == "school" and link.other is p.infected_by for p, link in links)

    assert pupils_infected_at_school(1) == 0 < pupils_infected_at_school(0)
