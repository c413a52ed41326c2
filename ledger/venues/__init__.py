"""Venue knowledge: how roots are spelled, and which days trade and settle."""

from ledger.errors import LedgerError
from ledger.model.symbols import parse_symbol
from ledger.venues.jse import Jse
from ledger.venues.occ import Occ
from ledger.venues.venue import ContractCode, Named, Venue

__all__ = ["BUILT_IN", "JSE", "OCC", "ContractCode", "Named", "Venue", "contract_code", "named", "venue_of"]

OCC = Occ()
JSE = Jse()
BUILT_IN: dict[str, Venue] = {"OCC": OCC, "JSE": JSE}
_OTHER = Venue()


def venue_of(code: str) -> Venue:
    return BUILT_IN.get(code, _OTHER)


def contract_code(root: str) -> ContractCode | None:
    return next(filter(None, (venue.contract_code(root) for venue in BUILT_IN.values())), None)


def named(text: str, venue: str | None = None, kind: str | None = None) -> Named:
    """A symbol in any known spelling. One that is a venue's own must agree with the venue and the kind given."""
    spelled = " ".join(text.upper().split()) if isinstance(text, str) else ""
    found = next(filter(None, (each.named(spelled) for each in BUILT_IN.values())), None) if " " in spelled else None
    if found is None:
        return Named(parse_symbol(text))
    if (venue and venue.strip().upper() != found.venue) or kind not in (None, found.kind):
        raise LedgerError(f"{text!r} is a {found.venue} {found.kind}. Leave out the venue and the kind.")
    return found
