"""People who share a household, a class or a workplace are all linked to one another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# One end of a link is packed into 64 bits, so that a plain sort puts everything in order:
# from the top, its owner, the other person, the layer and the minutes together.
MINUTE_BITS, LAYER_BITS, PERSON_BITS = 11, 3, 25
DETAIL_BITS = LAYER_BITS + MINUTE_BITS
MINUTES_IN_A_DAY = 1440
ENDS_AT_ONCE = 500_000
"""Links are made for a block of people at a time, so that little but the result takes memory."""


class Groups(NamedTuple):
    """The groups of one activity. Group g is `members[starts[g]:starts[g + 1]]`."""

    members: NDArray[np.int32]
    starts: NDArray[np.int64]
    group_of: NDArray[np.int32]
    """Each person's group; -1 for those who take no part."""
    minutes: NDArray[np.int16]
    """The time that each group spends together on an average day."""
    layer: int

    @property
    def ends(self) -> int:
        sizes = np.diff(self.starts)
        return int(sizes @ (sizes - 1))


def draw_sizes(shares: NDArray[Any], people: int, generator: np.random.Generator) -> NDArray[Any]:
    """Sizes that add up to `people`. The shares are those of the sizes 1, 2, 3 and so on.

    They are taken at even steps through the distribution and then shuffled, so that even
    a small population has its fair share of large groups, on which an outbreak depends most.
    """
    mean = np.average(np.arange(1, len(shares) + 1), weights=shares)
    running = np.cumsum(shares) / np.sum(shares)
    sizes = np.empty(0, dtype=np.int64)
    while (left := people - sizes.sum()) > 0:
        count = int(left / mean) + 1
        steps = (generator.permutation(count) + 0.5) / count
        sizes = np.concatenate([sizes, 1 + np.searchsorted(running, steps)])
    ends = np.cumsum(sizes)
    return np.diff(ends[ends < people], prepend=0, append=people) if people else sizes


def make_groups(
    people: int, members: NDArray[Any], sizes: NDArray[Any], hours: NDArray[Any], layer: int
) -> Groups:
    """Cut a line of people into groups."""
    group_of = np.full(people, -1, dtype=np.int32)
    group_of[members] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    minutes = np.clip(np.rint(hours * 60), 1, MINUTES_IN_A_DAY).astype(np.int16)
    starts = np.concatenate([[0], np.cumsum(sizes)])
    return Groups(members.astype(np.int32), starts, group_of, minutes, layer)


def link_groups(people: int, activities: Sequence[Groups]) -> dict[str, Any]:
    """The arrays of a Network. A pair in several groups is linked in the first layer."""
    most = sum(groups.ends for groups in activities)
    offsets = np.zeros(people + 1, dtype=np.int64)
    neighbours = np.empty(most, dtype=np.int32)
    layers = np.empty(most, dtype=np.uint8)
    weights = np.empty(most, dtype=np.float32)
    block = max(1, ENDS_AT_ONCE * people // max(most, people))
    for first in range(0, people, block):
        last = min(first + block, people)
        ends = np.concatenate([packed_ends(groups, first, last) for groups in activities])
        ends.sort()
        ends = ends[np.diff(ends >> DETAIL_BITS, prepend=-1) > 0]
        next_rows = np.arange(first + 1, last + 1) << (PERSON_BITS + DETAIL_BITS)
        offsets[first + 1 : last + 1] = offsets[first] + np.searchsorted(ends, next_rows)
        rows = slice(offsets[first], offsets[last])
        neighbours[rows] = (ends >> DETAIL_BITS) & (2**PERSON_BITS - 1)
        layers[rows] = (ends >> MINUTE_BITS) & (2**LAYER_BITS - 1)
        weights[rows] = (ends & (2**MINUTE_BITS - 1)) / MINUTES_IN_A_DAY
    arrays: dict[str, Any] = {"neighbours": neighbours, "layers": layers, "weights": weights}
    return {"offsets": offsets} | {name: array[: offsets[-1]] for name, array in arrays.items()}


def packed_ends(groups: Groups, first: int, last: int) -> NDArray[np.int64]:
    """The links of the people from `first` up to `last` to the others in their groups."""
    owners = first + np.flatnonzero(groups.group_of[first:last] >= 0)
    group = groups.group_of[owners]
    starts = groups.starts[group]
    sizes = groups.starts[group + 1] - starts
    others = groups.members[ranges(starts, sizes)].astype(np.int64)
    details = groups.layer << MINUTE_BITS | groups.minutes[group].astype(np.int64)
    ends = np.repeat(owners << (PERSON_BITS + DETAIL_BITS) | details, sizes) | others << DETAIL_BITS
    kept: NDArray[np.int64] = ends[others != np.repeat(owners, sizes)]
    return kept


def ranges(starts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.int64]:
    """range(start, start + length) for each start and length, joined end to end."""
    shifts = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    joined: NDArray[np.int64] = np.arange(len(shifts)) + shifts
    return joined
