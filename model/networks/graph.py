"""A network given as a NetworkX graph."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from epitrace.model.errors import InputError
from epitrace.model.networks.network import Network, from_links
from epitrace.model.networks.source import NetworkSource
from epitrace.model.options import REQUIRED, option


class GraphNetwork(NetworkSource):
    """Any NetworkX graph, from Python. Links may have a `weight` and a `layer`.

    Directions and self-loops are ignored. The graph is read once and never changed.
    """

    kind = "graph"
    graph: Any = option(REQUIRED, "The NetworkX graph.")

    def check(self) -> None:
        if not hasattr(self.graph, "adj"):
            raise InputError("must be a NetworkX graph, given from Python.", "graph")
        if self.network.people == 0:
            raise InputError("the graph has no nodes. Add some.", "graph")

    @cached_property
    def network(self) -> Network:
        return from_graph(self.graph)

    def identity(self) -> Hashable:
        return self.network

    def network_for(self, run_seed: int) -> Network:
        return self.network


def in_label_order(labels: Iterable[Hashable]) -> list[Hashable]:
    """Sort labels, so that the order of a file's rows or a graph's nodes changes no result."""
    listed = list(labels)
    if not all(isinstance(label, str | Integral | tuple) for label in listed):
        return listed  # other objects may print differently in every process
    return sorted(listed, key=lambda label: (len(str(label)), str(label)))


def from_graph(graph: Any) -> Network:
    labels = in_label_order(graph.nodes)
    number = {label: index for index, label in enumerate(labels)}
    links: dict[tuple[int, int], tuple[float, str]] = {}
    for one, other, data in graph.edges(data=True):
        if one != other:
            lower, higher = sorted((number[one], number[other]))
            link = (_weight(data), str(data.get("layer", "other")))
            links[lower, higher] = max(link, links.get((lower, higher), link), key=_heaviest)
    layer_names = tuple(sorted({layer for _, layer in links.values()})) or ("other",)
    if len(layer_names) > 255:
        raise InputError("the links have more than 255 different layers. Merge some.", "graph")
    weighted = any("weight" in data for _, _, data in graph.edges(data=True))
    return from_links(
        len(labels),
        [lower for lower, _ in links],
        [higher for _, higher in links],
        weights=[weight for weight, _ in links.values()] if weighted else None,
        layers=[layer_names.index(layer) for _, layer in links.values()],
        layer_names=layer_names,
        labels=labels,
    )


def _weight(data: dict[str, Any]) -> float:
    """A weight that is no number matters, and is refused, only if the scenario uses weights."""
    weight = data.get("weight", 1.0)
    return float(weight) if isinstance(weight, Real) else math.nan


def _heaviest(link: tuple[float, str]) -> float:
    return link[0]
