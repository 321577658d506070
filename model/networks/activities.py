"""What people do outside the home, where, and with how many others."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitrace.model.networks.groups import Groups, draw_sizes, make_groups
from epitrace.model.networks.network import LAYERS

NEIGHBOURHOOD = 2000
"""How far from home people usually go, counted in the people who live in between."""


class Activity(NamedTuple):
    layer: str
    shares: tuple[float, ...]
    """The share of each age group who take part."""
    links: float
    """The others in a participant's group, on average."""
    spread: float
    """How much the groups differ in size beyond chance, as a coefficient of variation."""
    hours: float
    """The time together on an average day."""
    is_occupation: bool = False
    """Nobody has two occupations."""
    commutes: bool = False


ACTIVITIES = (
    Activity("work", (0, 0, 0.70, 0.66, 0.18), 16, 0.7, 4, is_occupation=True, commutes=True),
    Activity("school", (0.4, 0, 0.01, 0.005, 0), 12, 0, 5, is_occupation=True),  # preschool
    Activity("school", (0, 1, 0.02, 0.02, 0), 24, 0, 5, is_occupation=True),
    Activity("college", (0, 0, 0.13, 0, 0), 24, 0.3, 2.5, is_occupation=True, commutes=True),
    Activity("shopping", (0.3, 0.3, 0.75, 0.75, 0.75), 7, 0.5, 0.5),
    Activity("religion", (0.25, 0.25, 0.2, 0.25, 0.35), 16, 0.5, 0.5),
    Activity("other", (0.85, 0.85, 0.85, 0.85, 0.85), 8, 0.5, 1.5),
)


def gather(
    activities: Iterable[Activity],
    age_groups: NDArray[np.uint8],
    region_sizes: NDArray[Any],
    commuting: float,
    generator: np.random.Generator,
) -> Iterator[Groups]:
    """Everyone picks a place to go, and those whose places are next to each other form a group."""
    people = len(age_groups)
    calling = generator.random(people)
    for activity in activities:
        share = np.array(activity.shares)[age_groups]
        draw = calling if activity.is_occupation else generator.random(people)
        members = np.flatnonzero((draw >= 0) & (draw < share))
        draw -= share  # the next occupation takes the next stretch of the same draw
        places = places_of(members, region_sizes, commuting * activity.commutes, generator)
        sizes = draw_sizes(size_shares(activity), len(members), generator)
        hours = vary(activity.hours, len(sizes), generator)
        layer = LAYERS.index(activity.layer)
        yield make_groups(people, members[np.argsort(places)], sizes, hours, layer)


def vary(hours: float, groups: int, generator: np.random.Generator) -> NDArray[np.float64]:
    return hours * generator.uniform(0.75, 1.25, groups)


def places_of(
    members: NDArray[Any],
    region_sizes: NDArray[Any],
    commuting: float,
    generator: np.random.Generator,
) -> NDArray[np.float64]:
    """People are numbered along a line, region by region, so a place is a point on that line."""
    ends = np.cumsum(region_sizes)
    region = np.searchsorted(ends, members, "right")
    size, people = region_sizes[region], ends[-1]
    start = ends[region] - size
    trip = generator.normal(0, NEIGHBOURHOOD, len(members))
    nearby = start + (members - start + trip) % size
    elsewhere = (start + size + generator.random(len(members)) * (people - size)) % people
    is_commuter = (generator.random(len(members)) < commuting) & (size < people)
    places: NDArray[np.float64] = np.where(is_commuter, elsewhere, nearby)
    return places


def size_shares(activity: Activity) -> NDArray[np.float64]:
    """How common groups of 1, 2, 3... are: negative binomial, or without spread, Poisson.

    More people are in the large groups. The mean allows for that, so that the average
    participant has `links` others in their group.
    """
    excess = activity.spread**2
    mean = activity.links / (1 + excess)
    sizes = np.arange(2, int(10 * activity.links) + 20)
    ratios = mean * (1 + excess * (sizes - 1)) / (sizes * (1 + excess * mean))
    with np.errstate(divide="ignore"):
        logarithms = np.concatenate([[0], np.cumsum(np.log(ratios))])
    shares: NDArray[np.float64] = np.exp(logarithms - logarithms.max())
    return shares
