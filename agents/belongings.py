"""What a person holds: a state of health, links, meetings, and orders to stay at home."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from epitrace.agents.person import Person


@dataclass(frozen=True, slots=True)
class State:
    """One row of a disease table."""

    index: int
    name: str
    susceptible: bool = False
    infected: bool = False
    infectiousness: float = 0.0
    symptomatic: bool = False
    severe: bool = False
    hospital: bool = False
    dead: bool = False


class Link(NamedTuple):
    """A link of the network, seen from one end."""

    other: "Person"
    weight: float
    layer: str


class Meeting(NamedTuple):
    time: float
    other: "Person"


Confinement = Literal["isolation", "quarantine"]


@dataclass(slots=True)
class Order:
    """An order to stay away from others: isolation for a case, quarantine for a contact."""

    kind: Confinement
    reason: str
    """The name of the policy that gave it."""
    start: float
    end: float
    open_layers: Mapping[str, float]
    """How much of each layer's contact goes on. Layers that are not listed are closed."""
    until_recovered: bool = False
    in_force: bool = True
