"""Sweeps: every arm at every point of a grid or a sample, over paired replicates."""

from epitrace.batch.sweeps.results import SweepResults
from epitrace.batch.sweeps.sweeping import sweep

__all__ = ["SweepResults", "sweep"]
