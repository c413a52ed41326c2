"""What a history has come to so far: its open positions, and what there is to say about them."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from projections.books.lines import Line, refusal
from projections.books.open_lots import Key, Move, OpenLots
from projections.caveats import about_books
from projections.lookup.clocks import Clocks
from projections.results.book import Skipped
from projections.results.caveat import Caveat
from projections.tables.view import View


class Tally:
    def __init__(self, view: View, clocks: Clocks, skipped: list[Skipped]) -> None:
        self.open = OpenLots(view, clocks)
        self.skipped = skipped
        self.caveats: dict[Key, list[Caveat]] = defaultdict(list)
        self.moved: dict[Key, Move] = {}
        """The ledger's last adjustment of each series that it renamed."""
        self.without_memo: set[Key] = set()
        """The series that a position went to on the broker's word alone."""
        self.unopened: dict[Key, list[tuple[Decimal, Skipped, Caveat]]] = defaultdict(list)
        """The closes that found too little open, each with the contracts that were missing and what was said."""
        self.withdrawn: set[Skipped] = set()
        """Those refusals that a later pair explained."""

    def advance(self, day: date) -> list[Move]:
        moves = self.open.advance(day)
        self.moved |= {move.old: move for move in moves if move.old != move.new}
        for new, caveats in [(move.new, list(self.caveats.get(move.old, ()))) for move in moves]:
            self.caveats[new] += caveats
        return moves

    def report(self, line: Line, cause: str, *doubted: Key) -> None:
        self.skipped.append(refusal(line.number, cause))
        for key in doubted:
            self.caveats[key].append(about_books.row_refused(line.number, cause))
