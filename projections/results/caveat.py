"""A reason to doubt an answer. projections/caveats/ words each one, and docs/concepts.md explains its code."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self, get_args

from pydantic import Field

from ledger.model.result import Result

Code = Literal[
    # About the memos, and the history that they make
    "fault",
    "unaccounted",
    "noted",
    "left_out",
    "cash_in_lieu",
    "undescribed",
    "part_unknown",
    "disputed",
    "unadjusted",
    "happened",
    "overdue",
    "missing",
    "lapsed",
    "long_delay",
    "acceleration",
    "ended",
    # About what else the ledger holds
    "held",
    "lacking",
    "stale",
    "report_differs",
    "report_only",
    "unguarded",
    # About the question
    "guessed",
    "unspecified",
    "former_rules",
    "expired",
    "retired",
    "out_of_the_money",
    "needs_price",
    "unvalued",
    "instruction",
    "no_settlement_day",
    "broker_to_broker",
    "rounding",
    "file",
    "lineage",
    "ticker",
    "unplaced",
    "break",
]

CODES: tuple[Code, ...] = get_args(Code)

LASTING: tuple[Code, ...] = ("fault", "unaccounted", "unadjusted", "happened", "missing")
"""A holding that passes through one of these keeps it for good, as its strike or its count may be wrong."""

_ONE_FOR_EACH_MEMO: tuple[Code, ...] = ("unadjusted", "happened", "overdue", "missing", "held", "lacking")
"""A memo is held once, however many of a holding's roots it names. Any other caveat is told apart by its words."""


class Caveat(Result):
    """A reason to doubt an answer."""

    NULLABLE = ("memo",)

    code: Code = Field(description="What kind of reason it is. The manual says what to do about each.")
    memo: str | None = Field(default=None, description="The number of the memo to look at or to fetch, if any.")
    message: str = Field(description="The reason in words, as `warnings` has it.")

    def _summary(self) -> str:
        return f"{self.code}: {self.message}"


def fact_of(caveat: Caveat) -> tuple[Code, str | None]:
    """Equal for two caveats that say the same thing."""
    is_one_for_its_memo = caveat.code in _ONE_FOR_EACH_MEMO and caveat.memo is not None
    return caveat.code, caveat.memo if is_one_for_its_memo else caveat.message


def one_for_each_fact(caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """The first of each. A memo that is cited and that the index lists is `lacking` alone, as that has its link."""
    first: dict[tuple[Code, str | None], Caveat] = {}
    for caveat in caveats:
        first.setdefault(fact_of(caveat), caveat)
    return tuple(each for each in first.values() if each.code != "missing" or ("lacking", each.memo) not in first)


Warnings = Annotated[tuple[str, ...], Field(description="The message of each of `caveats`.")]
Caveats = Annotated[tuple[Caveat, ...], Field(description="The reasons to doubt this answer, one for each fact.")]


class Answer(Result):
    """A result that has `caveats`, and their messages as `warnings`. Set both through `with_caveats`."""

    def _caveats(self) -> tuple[Caveat, ...]:
        # Each subclass declares the two fields itself, so that they keep their place in its JSON.
        return vars(self)["caveats"] or ()

    def with_caveats(self, *more: Caveat) -> Self:
        if not more:
            return self
        caveats = one_for_each_fact((*self._caveats(), *more))
        return self.replace(caveats=caveats, warnings=tuple(each.message for each in caveats))

    def _warnings(self) -> tuple[str, ...]:
        return tuple(each.message for each in self._caveats())
