"""A progress bar on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn


@contextmanager
def progress_bar(total: int, shown: bool = True) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each number of runs done."""
    columns = ("Runs", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(True, True))
    console = Console(stderr=True)
    with Progress(*columns, console=console, disable=not shown, redirect_stdout=False) as bar:
        task = bar.add_task("runs", total=total)
        yield lambda done: bar.advance(task, done)
