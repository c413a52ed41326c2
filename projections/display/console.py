"""Writing to the terminal. Memo text stays text: control characters never reach it."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ledger.inputs.formats.inert import inert
from ledger.model.frozen import jsonable

_Item = TypeVar("_Item")


def one_line(words: object) -> str:
    return inert(" ".join(str(words).split()))


def say(words: str) -> None:
    print(inert(words))


def tell(words: str) -> None:
    print(inert(words), file=sys.stderr)


def say_json(answer: object) -> None:
    print(json.dumps(jsonable(answer), indent=2))


def say_json_line(answer: object) -> None:
    print(json.dumps(jsonable(answer)))


def say_json_list(items: Iterable[object]) -> None:
    """One JSON array, written as its items arrive."""
    separator = "[\n"
    for item in items:
        sys.stdout.write(f"{separator}{json.dumps(jsonable(item))}")
        separator = ",\n"
    print("[]" if separator == "[\n" else "\n]")


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A callback taking the work done and the total (0 if unknown). It draws a bar on a terminal, from first use."""
    bars: list[tuple[Any, Any]] = []

    def advance(done: int, total: int) -> None:
        if not sys.stderr.isatty():
            return
        if not bars:
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), *[MofNCompleteColumn()] * (not total))
            bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty())
            bars.append((bar, bar.add_task(label, total=total or None)))
            bar.start()
        bars[0][0].update(bars[0][1], completed=done, total=total or None)

    try:
        yield advance
    finally:
        for bar, _ in bars:
            bar.stop()


def counted(label: str, items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, with a bar once there are many. Lines that go to the terminal show their own progress."""
    with progress(label) as advance:
        for count, item in enumerate(items, start=1):
            if not (count % 1000 or sys.stdout.isatty()):
                advance(count, 0)
            yield item
