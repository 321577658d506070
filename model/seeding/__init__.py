"""Who starts infected or immune: a number, named people, or as case reports say."""

from epitrace.model.seeding.seeding import Seeding, Seeds

__all__ = ["Seeding", "Seeds"]
