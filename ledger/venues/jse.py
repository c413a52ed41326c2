"""JSE: single stock futures, options and CFDs, all under the share's code."""

from ledger.model.memo import Kind
from ledger.venues.venue import Venue


class Jse(Venue):
    currency = "ZAR"
    whole_contracts = True

    def kinds(self, root: str) -> tuple[Kind, ...]:
        return ("option", "future", "cfd")
