"""Venue knowledge: how roots are spelled, and which days trade and settle."""

from ledger.venues.jse import Jse
from ledger.venues.occ import Occ
from ledger.venues.venue import Venue

__all__ = ["BUILT_IN", "OCC", "Venue", "venue_of"]

OCC = Occ()
BUILT_IN: dict[str, Venue] = {"OCC": OCC, "JSE": Jse()}
_OTHER = Venue()


def venue_of(code: str) -> Venue:
    return BUILT_IN.get(code, _OTHER)
