"""The staff of a health department, who work through its two queues."""

from typing import Any, Protocol

import mesa


class Office(Protocol):
    """What the staff need of their department. Each method is False if nobody was waiting."""

    def interview_next_case(self) -> bool: ...
    def call_next_contact(self) -> bool: ...


class StaffMember(mesa.Agent):
    def __init__(self, model: Any, office: Office, daily_capacity: float) -> None:
        super().__init__(model)
        self.office = office
        self.daily_capacity = daily_capacity
        self.tasks_done = 0

    def work(self, allowance: float) -> int:
        """Do a day's work, within what is left of the team's allowance. Return the tasks done."""
        done = 0
        while done < min(self.daily_capacity, allowance) and self.do_next_task():
            done += 1
        self.tasks_done += done
        return done

    def do_next_task(self) -> bool:
        raise NotImplementedError


class CaseInvestigator(StaffMember):
    """Asks found cases whom they have met."""

    def do_next_task(self) -> bool:
        return self.office.interview_next_case()


class ContactTracer(StaffMember):
    """Calls the people whom cases have named."""

    def do_next_task(self) -> bool:
        return self.office.call_next_contact()
