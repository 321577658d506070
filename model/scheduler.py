"""A calendar of future events in continuous time."""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from epitrace.agents.phase import Phase

EVERYONE = -1
"""In place of a person's number, for an event that belongs to nobody in particular."""


class Event(NamedTuple):
    """Events are compared field by field, so these fields are also how ties are broken."""

    time: float
    phase: Phase
    person: int
    policy: str
    """The name of the policy that scheduled it, or "" for the model."""
    name: str
    """The name of the action."""
    rank: int
    """Separates events that are alike so far, such as calls about two different cases."""
    serial: int
    """Only events that are alike in all of the above keep the order of their scheduling."""
    action: Callable[..., None]
    arguments: tuple[Any, ...]


class Scheduler:
    """A heap, written out because Mesa's own event list differs by version and is slower."""

    def __init__(self, last_time: float) -> None:
        self.last_time = last_time
        self._heap: list[Any] = []
        self._serials = count()

    def __len__(self) -> int:
        return len(self._heap)

    def add(
        self,
        time: float,
        phase: Phase,
        person: int,
        action: Callable[..., None],
        arguments: tuple[Any, ...] = (),
        policy: str = "",
        rank: int = 0,
    ) -> None:
        """Events after the end of the run would never happen, so they are not kept."""
        if time <= self.last_time:
            name, serial = getattr(action, "__name__", ""), next(self._serials)
            # A plain tuple in the order of Event's fields is quicker to make and to compare.
            event = (time, phase, person, policy, name, rank, serial, action, arguments)
            heapq.heappush(self._heap, event)

    @property
    def next_time(self) -> float:
        return float(self._heap[0][0]) if self._heap else math.inf

    def pop_until(self, time: float) -> tuple[Any, ...] | None:
        """Take the next event, if it is due by then."""
        if self._heap and self._heap[0][0] <= time:
            event: tuple[Any, ...] = heapq.heappop(self._heap)
            return event
        return None

    def upcoming(self, most: int = 10, person: int | None = None) -> list[Event]:
        """The next events, or one person's, without taking them."""
        events = self._heap if person is None else [e for e in self._heap if e[2] == person]
        return [Event(*event) for event in heapq.nsmallest(most, events)]
