"""Whom to look for."""

from collections.abc import Iterable

from epitrace.agents.person import Person
from epitrace.model import draws
from epitrace.model.policies.tracing.step import Step


class Whom(Step):
    """Lists one person's contacts. Tracing itself applies the coverage and follows more hops."""

    def contacts(self, person: Person, since: float, until: float) -> Iterable[Person]:
        raise NotImplementedError

    def recalled(self, person: Person, contacts: list[Person]) -> list[Person]:
        """Those of the contacts whom the person remembers, which depends on the layer."""
        recall = self.tracing.recall
        if recall is None:
            return contacts
        key = self.tracing.keys["recall"]
        chance = {link.other: recall.get(link.layer, 0.0) for link in person.links}
        return [
            other
            for other in contacts
            if draws.uniform(key, draws.pair(person.index, other.index), 0) < chance[other]
        ]


class FromHistory(Whom):
    """The people met in the window, whether or not the meeting carried infection."""

    def contacts(self, person: Person, since: float, until: float) -> Iterable[Person]:
        return self.recalled(person, person.people_met(since, until))


class Neighbours(Whom):
    """Everyone linked to the person, met or not."""

    def contacts(self, person: Person, since: float, until: float) -> Iterable[Person]:
        return self.recalled(person, person.neighbours)
