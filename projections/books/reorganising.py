"""A broker's rows for an adjustment: checked against the ledger's, and followed where they differ."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO
from projections.books.lines import Line, uncounted
from projections.books.open_lots import Key, Move, key_of
from projections.books.pairs import Pair, Pairing
from projections.books.tally import Tally
from projections.caveats import about_books
from projections.lookup.clocks import Clocks
from projections.tables.view import View

_AGREES = "an adjustment that agrees with the ledger's"
_FOLLOWED = "an adjustment that no memo gives, in which the broker is followed"
_DAY = timedelta(days=1)


class Reorganiser:
    def __init__(self, view: View, clocks: Clocks, tally: Tally, last_traded: dict[Key, date]) -> None:
        self._view, self._clocks, self._tally = view, clocks, tally
        self._pairing = Pairing(view, clocks, tally.open, last_traded)

    def take(self, day: date, lines: list[Line]) -> None:
        """Open what the broker's pairs show was held, let the ledger adjust it, and follow the pairs that it lacks."""
        if lines:
            self._tally.advance(day - _DAY)
        pairs = self._with_earlier_holdings(self._pairing.pairs(lines, day), day)
        moves = [move for move in self._tally.advance(day) if move.on == day]
        self._follow_without_memo([pair for pair in pairs if not self._adjusts(pair.old.root, day)], day)
        paired = {id(half) for pair in pairs for half in pair}
        halves = [half for pair in pairs if self._adjusts(pair.old.root, day) for half in pair.as_adjustments()]
        self._check([*halves, *(line for line in lines if id(line) not in paired)], moves, day)

    def _with_earlier_holdings(self, pairs: list[Pair], day: date) -> list[Pair]:
        """The pairs that can be followed, once what they close is open."""
        by_series: dict[Key, list[Pair]] = defaultdict(list)
        for pair in pairs:
            move = self._tally.moved.get(pair.old_key)
            is_made_already = move and move.new == pair.new_key and not self._tally.open.held(pair.old_key)
            if not is_made_already:
                by_series[pair.old_key].append(pair)
        usable = []
        for key, each in by_series.items():
            with suppress(LedgerError):  # Its rows are then checked one by one, which reports them.
                self._open_earlier(key, -sum((pair.old.quantity for pair in each), ZERO), each[0].old, day)
                usable += each
        return usable

    def _open_earlier(self, key: Key, closed: Decimal, line: Line, day: date) -> None:
        """A pair that closes 4 where the history has opened 1 shows that 3 were held before the file starts."""
        earlier = closed - self._tally.open.held(key)
        if earlier * closed <= 0:
            return
        self._tally.open.add(key, earlier, line, day - _DAY)
        for missing, refused, caveat in self._tally.unopened.pop(key, ()):
            if missing * closed > 0:  # That close was of the earlier contracts too.
                earlier += missing
                self._tally.withdrawn.add(refused)
                self._tally.caveats[key] = [each for each in self._tally.caveats[key] if each != caveat]
        is_guess = line.habits.unseen_side == ("long" if closed > 0 else "short")
        self._tally.caveats[key].append(
            about_books.held_before(line.number, str(key.series), earlier, is_guess=is_guess)
        )

    def _follow_without_memo(self, pairs: list[Pair], day: date) -> None:
        inherited = [list(self._tally.caveats.get(pair.old_key, ())) for pair in pairs]
        # All leave before any arrives, since one's new strike can be another's old one.
        for pair in pairs:
            self._follow(pair.old, pair.old_key, pair.old.quantity, day, is_old=True)
        for pair, caveats in zip(pairs, inherited, strict=True):
            caveat = about_books.no_memo(pair.new.number, str(pair.old_key.series), str(pair.new_key.series), day)
            if self._tally.open.held(pair.old_key):
                self._tally.caveats[pair.old_key].append(caveat)
            self._tally.caveats[pair.new_key] += [*caveats, caveat]
            self._tally.without_memo.add(pair.new_key)
            self._tally.skipped += [uncounted(half, _FOLLOWED) for half in pair]
        for pair in pairs:
            self._follow(pair.new, pair.new_key, pair.new.quantity, day, is_old=False)

    def _check(self, lines: list[Line], moves: list[Move], day: date) -> None:
        """The ledger has made the day's adjustments already, so the broker's rows count only where they differ."""
        booked: dict[Key, Decimal] = defaultdict(Decimal)
        made: dict[Key, Decimal] = defaultdict(Decimal)
        sources: dict[Key, Line] = {}
        for line in lines:
            key = key_of(line.account, line)
            if line.event == "adjustment":
                booked[key] += line.quantity
                sources[key] = line
            else:
                self._check_notice(line, key, moves, day)
        for move in moves:
            if source := sources.get(move.old) or sources.get(move.new):
                made[move.old] -= move.was
                made[move.new] += move.now
                sources = {move.old: source, move.new: source} | sources
        for key, line in sources.items():
            if difference := booked[key] - made[key]:
                self._tally.report(line, self._dispute(line, key, booked[key], made[key], day), key)
                self._follow(line, key, difference, day, is_old=self._is_old(line, key, day))
            elif key == key_of(line.account, line):
                self._tally.skipped.append(uncounted(line, _AGREES))

    def _check_notice(self, line: Line, key: Key, moves: list[Move], day: date) -> None:
        """It may give the old contracts, the new ones, or those added."""
        sizes = [(m.was, m.now, m.now - m.was) for m in moves if key in (m.old, m.new)]
        if any(abs(size) == abs(line.quantity) for each in sizes for size in each):
            self._tally.skipped.append(uncounted(line, _AGREES))
            return
        cause = (
            f"the broker adjusts {abs(line.quantity):f} {key.series} on {day}, and the ledger makes no such adjustment "
            "to what the history has open. The row is not counted. Append the memo, or export from an earlier day"
        )
        stem = line.root.rstrip("0123456789")
        akin = [
            each for each in self._tally.open.lots if each.account == key.account and each.series.root.startswith(stem)
        ]
        self._tally.report(line, cause, key, *akin)

    def _is_old(self, line: Line, key: Key, day: date) -> bool:
        """Whether the row closes. Where the broker does not say, the ledger knows which root was left behind."""
        if key != key_of(line.account, line):
            return False
        if line.closes is not None:
            return line.closes
        rows = self._view.root(line.root).departures("OCC", "option", self._clocks.known_on.isoformat())
        return any(row.effective == day.isoformat() and row.new_symbol != line.root for row in rows)

    def _adjusts(self, root: str, day: date) -> bool:
        rows = self._view.root(root).known_steps("OCC", "option", self._clocks.known_on.isoformat())
        return any(row.effective == day.isoformat() for row in rows)

    def _dispute(self, line: Line, key: Key, booked: Decimal, made: Decimal, day: date) -> str:
        start = f"the broker's adjustment books {booked:+f} {key.series} on {day}"
        if not self._adjusts(line.root, day):
            return f"{start}, and the ledger lacks it. The broker is followed. Append the memo"
        return (
            f"{start}, where the ledger gives {made:+f}. The broker is followed. Check the memo, and that the history "
            "starts before the opening trade"
        )

    def _follow(self, line: Line, key: Key, difference: Decimal, day: date, *, is_old: bool) -> None:
        held = self._tally.open.held(key)
        if is_old:
            # Closing what the history never opened leaves nothing, not the opposite position.
            difference = min(abs(difference), abs(held)).copy_sign(difference) if held * difference < 0 else ZERO
        try:
            self._tally.open.add(key, difference, line, day)
        except LedgerError as error:
            self._tally.report(line, str(error), key)
