"""What the user sees: progress and remarks on stderr, results on stdout."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from seaward.core.flags import ResultFlag, SetAside

if TYPE_CHECKING:
    from seaward.batch.run import Run
    from seaward.studies.base import Summary

_MOST_ROWS = 40
_MOST_WARNINGS = 5
_PIPED_WIDTH = 140


def _printable(text: str) -> str:
    """Replace control characters, so that a user's text cannot control the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def say(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def show(text: str) -> None:
    print(_printable(text), flush=True)


def show_table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool] = ()
) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, is_number in zip(headings, numeric or [False] * len(headings), strict=True):
        table.add_column(
            heading.replace(", ", "\n"), justify="right" if is_number else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(table)


def say_set_aside(entries: Sequence[SetAside]) -> None:
    for name, reason in entries:
        say(f"set aside: {name}: {reason}")


def show_notes(notes: Sequence[ResultFlag]) -> None:
    for note in notes:
        show(f"- {note.message}")


def show_summary(summary: "Summary") -> None:
    """Print the answer, its table, and the few warnings that matter most."""
    from seaward.core.formatting import rows_of
    from seaward.studies.flag_order import by_gravity

    rows = rows_of(summary.shown, summary.places)
    if len(rows) > _MOST_ROWS:
        gap = [f"({len(rows) - _MOST_ROWS} more)"] + [""] * (len(rows[0]) - 1)
        rows = [*rows[: _MOST_ROWS - 1], gap, rows[-1]]
    show(summary.headline)
    show_table(list(summary.shown.columns), rows, [t.kind in "fi" for t in summary.shown.dtypes])
    if names := [entry.name for entry in summary.set_aside]:
        more = f" and {len(names) - _MOST_ROWS} more" * (len(names) > _MOST_ROWS)
        show(f"Set aside, and not in these figures: {', '.join(names[:_MOST_ROWS])}{more}")
        show("The report gives the reason for each.")
    if warnings := by_gravity(summary.notes)[:_MOST_WARNINGS]:
        show("Warnings that could change the answer:")
        show_notes(warnings)
    if rest := len(summary.notes) - len(warnings):
        show(f"The report lists {rest} more {'note' if rest == 1 else 'warnings and assumptions'}.")


@contextmanager
def progress(runs: Sequence["Run"]) -> Iterator[Callable[[str], None]]:
    """A bar for each stage. Call what is yielded when a shard is done."""
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    # The bars are drawn even into a file. At rich's ten times a second, that costs some CPU time.
    console = Console(stderr=True)
    with Progress(*columns, console=console, redirect_stdout=False, refresh_per_second=2) as bars:
        totals, done = Counter[str](), Counter[str]()
        for run in runs:
            totals.update({stage: len(run.shards(stage)) for stage in run.stages})
            done.update({stage: len(run.folder.done(stage)) for stage in run.stages})
        if len(runs) > 1:
            totals["summary"] = len(runs)
            done["summary"] = sum(run.folder.has("summary.json") for run in runs)
        tasks = {s: bars.add_task(s, total=count, completed=done[s]) for s, count in totals.items()}
        yield lambda stage: bars.advance(tasks[stage]) if stage in tasks else None
