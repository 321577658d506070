"""Small questions about the network and the scenario, which Mesa's objects answer themselves."""

from typing import Any

import numpy as np

from epitrace.model import draws, durations
from epitrace.model.compiled.world import World
from epitrace.model.jit import jit
from epitrace.model.networks.network import ADULT


@jit
def other_end(world: World, link: int) -> int:
    """A link is a place in `neighbours`. Integers are widened, so callees compile only once."""
    return int(np.int64(world.neighbours[link]))


@jit
def link_between(world: World, person: int, other: int) -> int:
    """The link's place in the person's row, or -1 if there is none."""
    low, high = int(world.offsets[person]), int(world.offsets[person + 1])
    while low < high:
        middle = (low + high) // 2
        if world.neighbours[middle] == other:
            return middle
        if world.neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    return -1


@jit
def layer_of(world: World, link: int) -> int:
    return int(np.int64(world.layers[link])) if len(world.layers) else 0


@jit
def weight_of(world: World, link: int) -> float:
    return float(np.float64(world.weights[link])) if world.settings[0].weighted else 1.0


@jit
def age_group_of(world: World, person: int) -> int:
    return int(np.int64(world.age_groups[person])) if len(world.age_groups) else ADULT


@jit
def state_of(world: World, person: int) -> Any:
    return world.states[world.state_of[person]]


@jit
def is_in_force(world: World, policy: int, time: float) -> bool:
    return bool(world.policies[policy].start <= time < world.policies[policy].end)


@jit
def draw_days(world: World, recipe: int, key: int, who: int, occasion: int) -> float:
    return durations.sample(world.recipes[recipe], key, who, occasion)


@jit
def chance(probability: float, key: int, person: int) -> bool:
    return draws.uniform(key, person, 0) < probability
