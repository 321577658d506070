"""Keyed random draws.

A draw is a hash of (run seed, purpose, who, which occasion), not the next number of a stream.
So two arms of a run are the same outbreak until a policy first acts, and a draw that cannot
matter can be left out. The scalar functions are plain enough for Numba to compile as they are.
"""

import math
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

BITS_64 = 0xFFFFFFFFFFFFFFFF
WHO_STEP = 0x9E3779B97F4A7C15
OCCASION_STEP = 0xD1B54A32D192ED03
# The finaliser of SplitMix64 (Steele, Lea and Flood 2014) multiplies by these two.
FIRST_MIXER = 0xBF58476D1CE4E5B9
SECOND_MIXER = 0x94D049BB133111EB
SMALLEST_STEP = 2.0**-52


def key_for(seed: int, purpose: str) -> int:
    """The key of one purpose in one run. Python's own hash() would differ between processes."""
    digest = blake2b(f"{seed}/{purpose}".encode(), digest_size=8).digest()
    return int.from_bytes(digest) >> 2


class Keys(dict[str, int]):
    """The keys of one run, by purpose, each worked out when it is first needed."""

    def __init__(self, run_seed: int, prefix: str = "") -> None:
        self.run_seed = run_seed
        self.prefix = prefix

    def __missing__(self, purpose: str) -> int:
        self[purpose] = key_for(self.run_seed, self.prefix + purpose)
        return self[purpose]


def uniform(key: int, who: int, occasion: int) -> float:
    """A number strictly between 0 and 1."""
    bits = (key + who * WHO_STEP + occasion * OCCASION_STEP) & BITS_64
    bits = ((bits ^ (bits >> 30)) * FIRST_MIXER) & BITS_64
    bits = ((bits ^ (bits >> 27)) * SECOND_MIXER) & BITS_64
    return (((bits ^ (bits >> 31)) >> 12) + 0.5) * SMALLEST_STEP


def uniforms(key: int, count: int) -> NDArray[np.float64]:
    """uniform(key, who, 0) for each `who` below `count`, at once."""
    everyone = np.arange(count, dtype=np.uint64)
    return uniform(key, everyone, 0)  # type: ignore[arg-type, return-value]


def pair(first: int, second: int) -> int:
    """One `who` for an ordered pair of people."""
    return first * 100_000_007 + second


def exponential(key: int, who: int, occasion: int) -> float:
    """With mean 1."""
    return -math.log(uniform(key, who, occasion))


def geometric(chance: float, key: int, who: int, occasion: int) -> float:
    """The number of tries up to and including the first success."""
    if chance <= 0:
        return math.inf
    if chance >= 1:
        return 1.0
    return math.floor(min(exponential(key, who, occasion) / -math.log1p(-chance), 1e15)) + 1.0


def normal(key: int, who: int, occasion: int) -> float:
    """With mean 0 and standard deviation 1, by Box and Muller's method."""
    radius = math.sqrt(2 * exponential(key, who, occasion))
    return radius * math.cos(2 * math.pi * uniform(key + 1, who, occasion))


def gamma(shape: float, key: int, who: int, occasion: int) -> float:
    """With scale 1, by Marsaglia and Tsang's method. Each try moves on to new keys."""
    shrink = 1.0
    if shape < 1:
        shrink = math.exp(-exponential(key, who, occasion) / shape)
        shape += 1
    centre = shape - 1 / 3
    while True:
        key += 3
        deviate = normal(key, who, occasion)
        root = 1 + deviate / math.sqrt(9 * centre)
        cube = root * root * root
        if cube > 0:
            bound = deviate * deviate / 2 + centre * (1 - cube + math.log(cube))
            if -exponential(key + 2, who, occasion) < bound:
                return centre * cube * shrink
