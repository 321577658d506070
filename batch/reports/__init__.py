"""One self-contained HTML page about a run or a sweep."""

from epitrace.batch.reports.page import report

__all__ = ["report"]
