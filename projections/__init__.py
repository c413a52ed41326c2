"""The read side of caledger: what a contract delivered, and what was known, on any day."""

from projections.api import Contracts
from projections.fold.terms import Terms

__all__ = ["Contracts", "Terms"]
