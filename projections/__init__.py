"""The read side of caledger: what a contract delivered, and what was known, on any day."""

from importlib import import_module
from typing import TYPE_CHECKING

from ledger import __version__ as __version__
from projections.api import Contracts
from projections.results.caveat import Caveat
from projections.results.terms import IfHeld, PartSettlement, Proposal, Settlement, Terms, Upcoming

if TYPE_CHECKING:
    from projections.books.portfolio import Portfolio
    from projections.results.audit import Gap, Holdings, Reconciled, Status, VenueStatus, Verification
    from projections.results.book import Book, Booking, DelayedCash, Position, Skipped, Stake
    from projections.results.changes import Change, Changed, Difference
    from projections.results.cover import Cover
    from projections.results.exercise import Exercise, Future, Leg
    from projections.results.joined import BackAdjusted, Joined
    from projections.results.listed import Hit, InReview
    from projections.results.valuation import Valuation

__all__ = [
    "BackAdjusted",
    "Book",
    "Booking",
    "Caveat",
    "Change",
    "Changed",
    "Contracts",
    "Cover",
    "DelayedCash",
    "Difference",
    "Exercise",
    "Future",
    "Gap",
    "Hit",
    "Holdings",
    "IfHeld",
    "InReview",
    "Joined",
    "Leg",
    "PartSettlement",
    "Portfolio",
    "Position",
    "Proposal",
    "Reconciled",
    "Settlement",
    "Skipped",
    "Stake",
    "Status",
    "Terms",
    "Upcoming",
    "Valuation",
    "VenueStatus",
    "Verification",
]

_LOADED_ON_DEMAND = (
    "results.valuation",
    "results.exercise",
    "results.book",
    "results.cover",
    "results.changes",
    "results.audit",
    "results.joined",
    "results.listed",
    "books.portfolio",
)
"""`caledger terms` needs none of these, and defining a model takes a millisecond."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module in _LOADED_ON_DEMAND if name in __all__ else ():
            if found := getattr(import_module(f"projections.{module}"), name, None):
                return found
        raise AttributeError(f"module 'projections' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
