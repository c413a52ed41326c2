"""A memo as the fold takes it: the stored steps, with its words turned into facts once."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ledger.checks.bounds import unusable_figure
from ledger.model.flags import Flags, flags_of
from ledger.model.memo import Expected, Meaning, Memo, Step
from projections.fold.kinds import Kinds, kinds_of


class MemoOrder(NamedTuple):
    """Memos are taken by date, then by number, and never in the order of appending."""

    published: date
    digits: int
    """So that #9999 comes before #10000."""
    number: str


@dataclass(frozen=True, slots=True, eq=False)
class FoldedMemo:
    venue: str
    number: str
    published: date
    order: MemoOrder
    event: Meaning
    kinds: Kinds
    flags: Flags
    cites: tuple[str, ...]
    mentions: tuple[str, ...]
    expected: Expected | None
    currency: str | None
    steps: tuple[Step, ...]
    unaccounted: tuple[str, ...]
    """What its reader could not place, though the memo applies."""
    fault: str | None
    """Why its figures cannot be used. Its steps then hold only roots and days."""

    @property
    def roots(self) -> set[str]:
        moved = {root for step in self.steps for pair in step.symbols.items() for root in pair if root}
        return moved.union(self.mentions)

    @property
    def recapped(self) -> list[str]:
        """The numbers of the memos whose terms this one recaps."""
        return [step.recap.memo for step in self.steps if step.recap and step.recap.memo]

    @property
    def referred_to(self) -> list[str]:
        """The numbers of all the memos that it cites or recaps."""
        return [*self.cites, *self.recapped]

    @property
    def cancels(self) -> bool:
        return self.event == "cancelled"

    @property
    def announces_an_action(self) -> bool:
        """The others say how things stand: a payment, a settlement notice, a price for one expiry."""
        return self.event in ("anticipated", "updated", "effective")

    @property
    def is_update(self) -> bool:
        """A correction is one, whichever event its reader or its writer gave it."""
        return self.event == "updated" or (self.flags.corrects and self.announces_an_action)

    @property
    def only_fixes_a_price(self) -> bool:
        """Of a fraction, or of one expiry. Neither is ever listed as upcoming."""
        return self.event in ("cash_in_lieu_determined", "pricing_noticed")

    @property
    def is_about_another_event(self) -> bool:
        """A split of a delivered security, say. It does not determine what an earlier action left open."""
        return self.kinds.is_one_recount or self.flags.is_further_adjustment


def folded(memo: Memo) -> FoldedMemo:
    fault = unusable_figure(memo)
    return FoldedMemo(
        venue=memo.venue,
        number=memo.number,
        published=memo.published,
        order=MemoOrder(memo.published, len(memo.number.partition("/")[0]), memo.number),
        event=memo.event,
        kinds=kinds_of(memo.actions),
        flags=flags_of(memo),
        cites=memo.cites,
        mentions=memo.mentions,
        expected=memo.expected,
        currency=memo.currency,
        steps=tuple(map(_without_figures, memo.steps)) if fault else memo.steps,
        unaccounted=tuple(doubt.message for doubt in memo.doubts or ()),
        fault=fault,
    )


def _without_figures(step: Step) -> Step:
    return Step(kind=step.kind, symbols=step.symbols, effective=step.effective)
