"""Which earlier announcement a memo replaces or calls off, so that one action is applied once."""

from bisect import bisect_left, insort
from datetime import date, timedelta

from ledger.memo import Memo, price_change
from projections.fold.announcements import Announcement

# An update can follow its action's date by a few days. Much later, it is about another action.
_LATE = timedelta(days=10)
_POSTPONED = timedelta(days=25)
_HORIZON = timedelta(days=45)
_VAGUE = {"adjustment", "merger"}
_INCIDENTAL = {"acceleration", "settlement", "symbol_change"}


class Standing:
    """The announcements about one root that nothing has replaced."""

    __slots__ = ("_dated", "_undated")

    def __init__(self) -> None:
        self._dated: list[Announcement] = []
        self._undated: list[Announcement] = []

    def add(self, announcement: Announcement) -> None:
        if announcement.day:
            insort(self._dated, announcement, key=_day)
        else:
            self._undated.append(announcement)

    def remove(self, announcement: Announcement) -> None:
        (self._dated if announcement.day else self._undated).remove(announcement)

    def near(self, memo: Memo, day: date | None) -> list[Announcement]:
        """Those that a memo could be about: undated, recent or still to come, or cited by it."""
        first = bisect_left(self._dated, min(memo.published, day or memo.published) - _HORIZON, key=_day)
        can_reach_back = memo.cites and memo.event in ("updated", "cancelled")
        cited = [each for each in self._dated[:first] if _cites(memo, each)] if can_reach_back else []
        return [each for each in (*cited, *self._undated, *self._dated[first:]) if each.memo is not memo]


def _day(announcement: Announcement) -> date:
    return announcement.day or date.max


def _cites(memo: Memo, earlier: Announcement) -> bool:
    recited = {step.recap.memo for step in memo.steps if step.recap}
    return any(n == earlier.memo.number or n in earlier.replaces for n in memo.cites if n not in recited)


def is_replaceable(announcement: Announcement) -> bool:
    """Determinations and settlement notices restate a state, so taking them in order is enough."""
    return announcement.memo.event in ("anticipated", "updated", "effective") or not announcement.day


def _same_kind(one: Memo, other: Memo) -> bool:
    ours, theirs = set(one.actions or ["adjustment"]), set(other.actions or ["adjustment"])
    if ours - _INCIDENTAL and theirs - _INCIDENTAL:
        ours, theirs = ours - _INCIDENTAL, theirs - _INCIDENTAL
    return bool(ours & theirs or (ours & _VAGUE and theirs & _VAGUE))


def _effects(announcement: Announcement) -> list[tuple[object, ...]]:
    return [
        (
            operation.new,
            step.deliverable.shares if step.deliverable is not None else None,
            step.deliverable.cash if step.deliverable is not None else None,
            step.contract_factor or 1,
            (change.operation, change.by) if (change := price_change(step)) else None,
            step.series,
        )
        for operation in announcement.operations
        for step in [operation.step]
    ]


def _same_destination(new: Announcement, earlier: Announcement) -> bool:
    return new.operations[-1].moves and new.final is not None and new.final == earlier.final


def _tickers(announcement: Announcement) -> set[str]:
    return {s for each in announcement.operations if each.step.deliverable for s in each.step.deliverable.shares}


def _evidence(new: Announcement, earlier: Announcement) -> int:
    """How surely the two are one action: 0 is not at all, 1 is a judgement worth a warning."""
    memo, is_update = new.memo, new.memo.event == "updated"
    same_destination = _same_destination(new, earlier)
    alike = _same_kind(memo, earlier.memo) or (same_destination and _tickers(new) == _tickers(earlier))
    if earlier.day is None:
        # The final memo often has a vaguer subject than the anticipated one, or the other way round.
        is_vague = ("adjustment",) in (memo.actions, earlier.memo.actions) or not (
            memo.actions and earlier.memo.actions
        )
        alike = alike or (is_vague and (_tickers(new) == _tickers(earlier) or same_destination))
        if _cites(memo, earlier) and (alike or is_update or is_vague):
            return 5
        return (3 if _effects(new) == _effects(earlier) else 2) if alike else 0
    same_day = new.day == earlier.day
    if not (is_update or same_day or same_destination):
        return 0
    same_terms = _effects(new) == _effects(earlier)
    if _cites(memo, earlier) and (alike or same_terms or (is_update and same_day)) and (is_update or same_terms):
        is_recent = abs((new.day or memo.published) - earlier.day) <= _HORIZON or earlier.day >= memo.published
        return 5 if is_recent or same_destination or "CORRECTION" in memo.flags else 0
    if same_day and same_terms:
        return 4
    if same_day:
        both_move = new.operations[-1].moves and earlier.operations[-1].moves
        is_restated = "determination" in memo.actions and not earlier.operations[0].step.strike
        return 3 if (is_update and (alike or both_move)) or is_restated else 1 if both_move else 0
    is_open = earlier.day >= memo.published
    is_close = abs((new.day or memo.published) - earlier.day) <= _LATE
    if earlier.operations[0].step.series:
        return 2 if is_update and same_terms else 0
    if same_destination and (is_open or is_close or (is_update and alike)):
        return 2 if is_update or same_terms else 1
    if is_update and alike and (is_open or is_close):
        return 2 if same_terms else 1
    if is_update and alike and any("REVISED" in flag for flag in memo.flags):
        return 2 if same_terms else 1
    return int(is_update and alike and same_terms and abs((new.day or memo.published) - earlier.day) <= _POSTPONED)


def replaced_by(new: Announcement, standing: Standing) -> tuple[list[Announcement], list[str]]:
    """The announcements that `new` replaces, and warnings where that was a judgement."""
    near = standing.near(new.memo, new.day)
    if not near:
        return [], []
    scored = [(_evidence(new, earlier), earlier) for earlier in near]
    best = max(score for score, _ in scored)
    number, root = new.memo.number, new.origin
    if not best:
        twins = [each for each in near if _may_repeat(new, each)]
        return [], [
            f"Memos #{each.memo.number} and #{number} announce similar actions on {root}, and neither says that "
            "it replaces the other. Both are applied."
            for each in twins[:1]
        ]
    tied = [earlier for score, earlier in scored if score == best]
    if best == 5:
        return tied, []
    chosen = min(reversed(tied), key=lambda each: abs(_day(each) - _day(new)))
    if best > 1 and len(tied) == 1:
        return [chosen], []
    others = "".join(f", not #{each.memo.number}" for each in tied if each is not chosen)
    return [chosen], [
        f"Memo #{number} is taken to replace #{chosen.memo.number}{others}, though it cites no earlier memo. "
        f"Check that they are one action on {root}."
    ]


def _may_repeat(new: Announcement, earlier: Announcement) -> bool:
    if not (new.day and earlier.day) or new.operations[0].step.series or not _same_kind(new.memo, earlier.memo):
        return False
    is_pending = earlier.day >= new.memo.published or new.memo.event == "updated"
    return new.day == earlier.day or (is_pending and _effects(new) == _effects(earlier))


def called_off_by(memo: Memo, root: str, standing: Standing) -> tuple[list[Announcement], list[Announcement]]:
    """What a cancellation calls off, and the others that it could have meant."""
    near = standing.near(memo, None)
    is_specific = bool(set(memo.actions) - {"adjustment"})
    pending = [each for each in near if _day(each) >= memo.published]
    alike = [each for each in near if not is_specific or _same_kind(memo, each.memo)]
    if cited := [each for each in near if _cites(memo, each) and (each in pending or each in alike)]:
        return cited, []
    if root not in memo.symbols:
        return [], []
    just_past = [each for each in alike if is_specific and memo.published - _day(each) <= _LATE]
    fitting = [each for each in pending if each in alike] or just_past
    fitting.sort(key=lambda each: (_same_kind(memo, each.memo), each.memo.published, each.memo.number))
    is_clear = len(fitting) > 1 and _same_kind(memo, fitting[-1].memo) and not _same_kind(memo, fitting[-2].memo)
    return fitting[-1:], [] if is_clear else fitting[:-1] if fitting else pending or alike


def misnamed(update: Memo, standing: Standing) -> tuple[list[Announcement], list[Announcement]]:
    """What an update withdraws by naming other roots than the memo it cites, and what it only may withdraw."""
    days = {(step.kind, step.effective) for step in update.steps}
    cited = [
        each
        for each in standing.near(update, None)
        if _cites(update, each) and _same_kind(update, each.memo) and (each.operations[0].step.kind, each.day) in days
    ]
    cited = [each for each in cited if set(each.memo.symbols).isdisjoint(_origins(update))]
    is_stated = any("CORRECT" in flag and "SYMBOL" in flag for flag in update.flags)
    return (cited, []) if is_stated else ([], cited)


def _origins(memo: Memo) -> set[str]:
    return {root for step in memo.steps for root in step.symbols}
