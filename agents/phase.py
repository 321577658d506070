"""The order of events that fall on the same moment."""

from enum import IntEnum


class Phase(IntEnum):
    """In a model with daily contacts, where everything falls on whole days, this is a day."""

    MEET = 0
    TEST = 1
    PROGRESS = 2
    DETECT = 3
    TRACE = 4
    RECORD = 5
