"""A step: one dated change to one root. A memo's `Step` can name several roots, and gives a `RootStep` for each."""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from ledger.model.memo import SettlementChange, Step, price_change
from projections.fold.memos import FoldedMemo, MemoOrder
from projections.results.caveat import Caveat


class Role(Enum):
    """A memo's step can imply others, on other days."""

    STATED = auto()
    """The step itself."""
    RECAP = auto()
    """The earlier terms that the step recaps, on the day that it says they began."""
    ANNOUNCEMENT = auto()
    """The day that the step was published, which can show that its root is listed again."""
    STATEMENT = auto()
    """A statement about settlement that starts on another day than the step."""
    DELAY_ENDS = auto()
    """The day on which a delay of the step runs out."""


class Earlier(NamedTuple):
    """The names that a contract and a statement's parts had before the statement's step."""

    root: str
    parts: tuple[str, ...] | None


class Statement(NamedTuple):
    """One thing that a memo says about settlement. It outlives its memo, if an update only repeats the terms."""

    says: SettlementChange
    memo: FoldedMemo
    starts: date | None
    """None if it starts with its step."""
    earlier: Earlier | None = None
    """Set if it starts before its step."""


class PastObligation(NamedTuple):
    """What exercises did wait for, though a later memo backdates the terms so that nothing looks open."""

    parts: tuple[str, ...]
    until: date
    ended_by: str


@dataclass(slots=True, eq=False)
class RootStep:
    memo: FoldedMemo
    stated: Step
    """The terms, as the memo gives them."""
    old: str
    new: str | None
    """None while the memo does not name the new root."""
    day: date | None
    rank: MemoOrder
    """Its place within its day: that of the first memo to announce it."""
    announced_on: date
    """When a memo first said it of this root."""
    role: Role = Role.STATED
    implied_by: "RootStep | None" = None
    caveats: tuple[Caveat, ...] = ()
    statements: tuple[Statement, ...] = ()
    past_obligations: tuple[PastObligation, ...] = ()
    left_out: tuple[str, ...] = ()
    """Roots that the announcement named, and the memo that made it firm did not."""
    earlier_memos: tuple[str, ...] = ()
    """The replaced memos that some of its terms come from."""
    first_written: MemoOrder | None = None
    """Set if it only repeats a deliverable: that of the memo which first gave it."""
    is_outdated: bool = False
    """A later memo has changed the action for another root, so this step is no evidence of what happened."""

    @property
    def final_root(self) -> str:
        """The root after this step, or the old one while the new is not yet named."""
        return self.new or self.old

    @property
    def written(self) -> MemoOrder:
        """When its deliverable was worked out. It knows of no payment since."""
        return self.first_written or self.memo.order

    @property
    def is_by_series(self) -> bool:
        """Only the series that it lists move, so neither root's terms change."""
        return bool(self.stated.series)

    @property
    def moves(self) -> bool:
        """Whether the whole contract takes another root."""
        return self.new != self.old and not self.stated.series

    @property
    def rescales(self) -> bool:
        """Whether it changes the number of contracts, or their strikes or prices."""
        return self.stated.contract_factor not in (None, 1) or price_change(self.stated) is not None

    @property
    def adjusts(self) -> bool:
        """Whether it states what a contract is, and not only its name or how it settles."""
        stated = self.stated
        return stated.deliverable is not None or bool(stated.contract_factor or price_change(stated))

    @property
    def is_announced(self) -> bool:
        """Whether it is listed as upcoming until its day."""
        return self.role is Role.STATED and not self.memo.only_fixes_a_price

    def statements_starting(self, day: date) -> list[SettlementChange]:
        return [each.says for each in self.statements if each.starts in (None, day)]

    def with_caveat(self, caveat: Caveat) -> "RootStep":
        return replace(self, caveats=(*self.caveats, caveat))

    def implying(self, role: Role, day: date, stated: Step) -> "RootStep":
        """A recap or an announcement is about the root before this step, and a delay about the root after it."""
        root = self.old if role in (Role.RECAP, Role.ANNOUNCEMENT) else self.final_root
        return RootStep(
            memo=self.memo,
            stated=stated,
            old=root,
            new=root,
            day=day,
            rank=self.memo.order,
            announced_on=self.announced_on,
            role=role,
            implied_by=self,
        )


HOLDING_TERMS = {"contract_factor", "strike", "settlement_price", "acceleration", "series"}
"""The terms that change a holding's count, strike, price or expiry, and not only what it delivers."""


def holding_terms_as_json(stated: Step) -> str | None:
    if not any(getattr(stated, name) for name in HOLDING_TERMS):
        return None
    return stated.model_dump_json(include=HOLDING_TERMS, exclude_none=True)
