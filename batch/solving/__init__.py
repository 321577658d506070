"""Finding the value of one key that meets a target, in spite of noise."""

from epitrace.batch.solving.solution import Solution
from epitrace.batch.solving.solving import solve

__all__ = ["Solution", "solve"]
