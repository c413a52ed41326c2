"""A contract as it stands under one root from one day: its identity, its terms and its obligations."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable
from projections.fold.settlement.obligation import Obligation
from projections.results.caveat import Caveat
from projections.results.terms import Terms


class ChangedSecurity(NamedTuple):
    ticker: str
    is_gone: bool
    """It was merged away or cashed out, so no contract can still deliver it."""


class Dispute(NamedTuple):
    """A recap that contradicts the terms that the ledger had for this root."""

    root: str
    caveat: Caveat


class Clues(NamedTuple):
    """What one day's steps reveal about other days and other contracts. The `check` stage follows them up."""

    changed: tuple[ChangedSecurity, ...] = ()
    """The securities that had a corporate action."""
    dispute: Dispute | None = None
    is_unexplained: bool = False
    """The terms come from a later memo, since the ledger lacks the one that set them."""

    def together_with(self, later: "Clues") -> "Clues":
        return Clues(
            changed=self.changed + later.changed,
            dispute=self.dispute or later.dispute,
            is_unexplained=self.is_unexplained or later.is_unexplained,
        )


NO_CLUES = Clues()


class PastDeliverable(NamedTuple):
    since: date
    deliverable: Deliverable


class Contract(NamedTuple):
    id: str
    terms: Terms | None
    """None while no memo says what an adjusted root delivers, or after a fault."""
    stated_on: date = date.min
    """When a memo last adjusted it or restated its deliverable."""
    restated_by: str | None = None
    """The last memo to give its whole deliverable, and to agree with the ledger about the one before."""
    obligations: tuple[Obligation, ...] = ()
    factor: Decimal = ONE
    """How many contracts one has become since its beginning."""
    last_day: date | None = None
    """When it left this root or its series ran out; failing a date for that, when it was turned into cash."""
    past: tuple[PastDeliverable, ...] = ()
    """Its latest deliverables, any of which a recap may recite."""
    renamed: dict[str, str] | None = None
    """For a root retired by a mere change of name, each old ticker's new one."""
    clues: Clues = NO_CLUES
    fault: Caveat | None = None
    """A memo could not be applied to it."""

    @property
    def is_retired(self) -> bool:
        return self.terms is not None and self.terms.basis == "retired"

    @property
    def adjusted_terms(self) -> Terms | None:
        """Its terms, if a memo gave them."""
        return self.terms if self.terms and self.terms.basis == "memo" else None
