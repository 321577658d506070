"""The Mesa agents: people, and the staff of a health department."""

from epitrace.agents.person import Person
from epitrace.agents.staff import CaseInvestigator, ContactTracer

__all__ = ["CaseInvestigator", "ContactTracer", "Person"]
