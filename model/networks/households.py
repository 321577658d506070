"""Putting the people of a region into households."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epitrace.model.networks.groups import draw_sizes, ranges
from epitrace.model.networks.network import ADULT


def settle(
    people_by_age: NDArray[Any], size_shares: NDArray[Any], generator: np.random.Generator
) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """The size of each household, and the age group of each person, household by household.

    The places in the households are ranked from young to old, and the region's people fill
    them in order of age. So both the ages and the sizes are as asked.
    """
    sizes = draw_sizes(size_shares, int(people_by_age.sum()), generator)
    household = np.repeat(np.arange(len(sizes)), sizes)
    is_child = places_of_children(sizes, int(people_by_age[:ADULT].sum()), generator)
    has_children = np.bincount(household[is_child], minlength=len(sizes)) > 0
    # Parents are mostly the younger adults, and those who live together are mostly of an age.
    household_age = generator.random(len(sizes)) + 0.5 * ~has_children
    adult_age = household_age[household] + generator.normal(0, 0.1, len(household))
    child_age = generator.random(len(household))
    youngest_first = np.lexsort([np.where(is_child, child_age, adult_age), ~is_child])
    age_groups = np.empty(len(household), dtype=np.uint8)
    age_groups[youngest_first] = np.repeat(np.arange(len(people_by_age)), people_by_age)
    return sizes, age_groups


def places_of_children(
    sizes: NDArray[Any], children: int, generator: np.random.Generator
) -> NDArray[np.bool_]:
    """Households take children by lot, from their third place on.

    Some take one in the second place too, which makes single parents. The first place goes to
    a child only in a region with fewer adults than households.
    """
    place = ranges(np.zeros_like(sizes), sizes)
    turn = np.repeat(generator.random(len(sizes)), sizes) + 0.5 * (place == 1) + 2 * (place == 0)
    is_child = np.zeros(len(place), dtype=bool)
    is_child[np.argsort(turn, kind="stable")[:children]] = True
    return is_child
