"""The calendar of events: a heap in an array. Mirrors model/scheduler.py."""

from typing import Any

from epitrace.agents.phase import Phase
from epitrace.model.compiled.world import Table, World
from epitrace.model.jit import jit

MEET, TEST, PROGRESS, DETECT, TRACE = map(int, list(Phase)[:5])
MODEL = EVERYONE = -1

# In the alphabetical order of the Mesa side's method names, because that is how ties break there.
(
    BECOME_INFECTED,
    BEGIN_DAY,
    CHECK,
    COME_FORWARD,
    GIVE_RESULT,
    HOLD_MEETING,
    MOVE_ON,
    REACH,
    RELEASE,
    SCREEN,
    TEST_CONTACT,
    TRACE_INTERVIEWED,
    TRANSMIT,
    WORK,
) = range(14)

# All that breaks a tie is packed into one number, in this order, to be compared at once.
PERSON_BITS, POLICY_BITS, ACTION_BITS, OTHER_BITS = 25, 5, 4, 25
CHILDREN = 4
"""Of each place in the heap. With four it is half as deep as with two."""


@jit
def pack(phase: int, person: int, policy: int, action: int, other: int) -> int:
    rank = (phase << PERSON_BITS) + person + 1
    rank = (rank << POLICY_BITS) + policy + 1
    rank = (rank << ACTION_BITS) + action
    return (rank << OTHER_BITS) + other


@jit
def unpack(rank: int) -> tuple[int, int, int, int]:
    """The person, policy, action and other."""
    other, rank = rank & ((1 << OTHER_BITS) - 1), rank >> OTHER_BITS
    action, rank = rank & ((1 << ACTION_BITS) - 1), rank >> ACTION_BITS
    policy, rank = rank & ((1 << POLICY_BITS) - 1), rank >> POLICY_BITS
    return (rank & ((1 << PERSON_BITS) - 1)) - 1, policy - 1, action, other


@jit
def schedule_at(world: World, time: float, rank: int, argument: int) -> None:
    clock = world.clock[0]
    if time > world.settings[0].days:
        return
    if clock.events == len(world.events):
        clock.out_of_room = True
        return
    push(world.events, clock.events, time, rank, argument)
    clock.events += 1


@jit
def schedule(world: World, delay: float, rank: int, argument: int) -> None:
    schedule_at(world, world.clock[0].now + delay, rank, argument)


@jit
def is_before(time: float, rank: int, other_time: float, other_rank: int) -> bool:
    # & and | make no branches, and the processor could not guess these.
    return (time < other_time) | ((time == other_time) & (rank < other_rank))


@jit
def put(event: Any, time: float, rank: int, argument: int) -> None:
    event.time, event.rank, event.argument = time, rank, argument


@jit
def push(heap: Table, place: int, time: float, rank: int, argument: int) -> None:
    """Fill the gap at `place`, which is usually the end, and let the event rise from there."""
    while place > 0:
        above = (place - 1) // CHILDREN
        parent = heap[above]
        if not is_before(time, rank, parent.time, parent.rank):
            break
        put(heap[place], parent.time, parent.rank, parent.argument)
        place = above
    put(heap[place], time, rank, argument)


@jit
def drop_first(heap: Table, size: int) -> None:
    """Let the gap at the top sink to the bottom, and fill it there with the last event."""
    last, place = size - 1, 0
    while place * CHILDREN + 1 < last:
        earliest = first = place * CHILDREN + 1
        time, rank = heap[first].time, heap[first].rank
        for child in range(first + 1, min(first + CHILDREN, last)):
            child_time, child_rank = heap[child].time, heap[child].rank
            if is_before(child_time, child_rank, time, rank):
                earliest, time, rank = child, child_time, child_rank
        put(heap[place], time, rank, heap[earliest].argument)
        place = earliest
    push(heap, place, heap[last].time, heap[last].rank, heap[last].argument)
