"""One stored memo, as the review page needs it: its reading, what is wrong with it, and its numbered source."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from ledger import Dossier, Ledger, LogEntry, Memo
from projections.web.form.draft import Typed
from projections.web.form.reading import Fault


class Concern(NamedTuple):
    """A problem or a doubt. `name` is that of the box which the user ticks to answer for it."""

    name: str
    is_problem: bool
    message: str
    lines: tuple[int, ...]

    @property
    def title(self) -> str:
        return "Problem" if self.is_problem else "Doubt"


class Line(NamedTuple):
    number: int
    text: str
    is_at_fault: bool
    quoted: list[Concern]
    """Those whose first line this is."""


@dataclass(frozen=True)
class Case:
    dossier: Dossier
    memo: Memo | None
    """What the form starts from. For a retracted memo it is the last reading. A report or an index has none."""

    @classmethod
    def of(cls, ledger: Ledger, dossier: Dossier) -> Self:
        if dossier.events[-1].event == "retracted":
            return cls(dossier, reading_at(ledger, dossier.events[-2]))
        return cls(dossier, dossier.reading)

    @property
    def last(self) -> LogEntry:
        return self.dossier.events[-1]

    @property
    def concerns(self) -> list[Concern]:
        if self.memo is None:
            return []
        return [
            Concern(f"{kind}.{index}", kind == "problem", each.message, each.lines)
            for kind, listed in (("problem", self.memo.problems), ("doubt", self.memo.doubts or ()))
            for index, each in enumerate(listed)
        ]

    def unanswered(self, typed: Typed) -> list[Fault]:
        """A correction says that the memo is now read in full, so each problem and doubt needs the user's word."""
        advice = {True: "mend this problem, then tick its box", False: "check this doubt, then tick its box"}
        return [Fault(each.name, advice[each.is_problem]) for each in self.concerns if not typed.get(each.name)]

    def lines(self) -> list[Line]:
        concerns = [each for each in self.concerns if each.lines]
        at_fault = {number for each in concerns for number in each.lines}
        return [
            Line(number, text, number in at_fault, [each for each in concerns if each.lines[0] == number])
            for number, text in enumerate(self.dossier.text.split("\n") if self.dossier.text else (), start=1)
        ]


def reading_at(ledger: Ledger, event: LogEntry) -> Memo | None:
    return ledger.show(event.memo, venue=event.venue, recorded_at=event.recorded_at).reading
