"""The rules by which a new announcement replaces an earlier one. The first rule that fits any action decides.

To add one, write a function of a `Pair` with its case, list it in `RULES`, and add the case to the tests of linking.
"""

from collections.abc import Callable
from typing import NamedTuple

from projections.caveats import about_links
from projections.fold.link.action import Action, day_of
from projections.fold.link.pair import Pair
from projections.fold.thresholds import NEARBY, POSTPONED_AT_MOST, RECENT
from projections.results.caveat import Caveat


def cites_and_restates(pair: Pair) -> bool:
    """#2 cites #1 and gives its dividend another amount, or gives the very same terms again.

    A memo can also cite last year's dividend as background. So an old action is reached only by a correction, or by
    the same move.
    """
    if not pair.is_cited:
        return False
    if pair.was_undated:
        return pair.alike or pair.is_update or pair.is_vague
    is_in_reach = pair.within(RECENT) or pair.same_move or pair.new.memo.flags.corrects
    if pair.is_update:
        return is_in_reach and (pair.alike or pair.same_terms or pair.same_day)
    return is_in_reach and pair.same_terms and (pair.same_day or pair.same_move)


def repeats(pair: Pair) -> bool:
    """Two memos both split ZA 2 for 1 on March 10. That is one split."""
    return pair.same_day and pair.same_terms


def restates_the_day(pair: Pair) -> bool:
    """#1 adjusts ZA on March 10. An update, or a determination of the deliverable, gives other terms for March 10."""
    # A determination gives only a deliverable, so it cannot stand in for a change to the strikes.
    determines_it = pair.new.memo.kinds.determines and not pair.earlier.first.stated.strike
    updates_it = pair.is_update and (pair.alike or pair.both_move)
    return pair.same_day and (determines_it or updates_it)


def confirms_undated(pair: Pair) -> bool:
    """An anticipated merger gets its date, with the terms that were announced."""
    return pair.was_undated and pair.alike and pair.same_terms


def moves_the_date(pair: Pair) -> bool:
    """ZA was to become ZA1 on March 10, and now does so on March 14."""
    if pair.was_undated or pair.same_day:
        return False
    if pair.is_by_series:
        return pair.is_update and pair.same_terms
    if pair.same_move and pair.is_update:
        return pair.alike or pair.within(NEARBY)
    if pair.same_move and pair.same_terms:
        return pair.within(NEARBY)
    return pair.is_update and pair.alike and pair.same_terms and _is_near_enough_to_move(pair)


def revises_undated(pair: Pair) -> bool:
    """An anticipated merger is announced again, or takes effect, at a higher price."""
    return pair.was_undated and pair.alike


def resembles(pair: Pair) -> bool:
    """ZA was to become ZA1 on March 10. Another memo, with other terms, moves ZA on that day or to ZA1 soon after."""
    if pair.was_undated or pair.is_by_series:
        return False
    if pair.same_day:
        return pair.both_move
    if pair.same_move and pair.within(NEARBY):
        return True
    is_postponed = pair.same_terms and pair.within(POSTPONED_AT_MOST)
    return pair.is_update and pair.alike and (is_postponed or _is_near_enough_to_move(pair))


def _is_near_enough_to_move(pair: Pair) -> bool:
    """An update moves a date by a few days. A correction may move one that is not long past by any distance."""
    memo = pair.new.memo
    is_recent = day_of(pair.earlier) >= min(memo.published, pair.new.day or memo.published) - RECENT
    return pair.within(NEARBY) or (memo.flags.corrects and is_recent)


class Rule(NamedTuple):
    name: str
    """As a caveat quotes it."""
    fits: Callable[[Pair], bool]
    is_sure: bool = True
    """If not, or if it fits several actions, the answer has a caveat."""
    replaces_all: bool = False
    """Whether it can replace several actions at once."""


RULES = (
    Rule("cites it, and updates or repeats it", cites_and_restates, replaces_all=True),
    Rule("same day and same terms", repeats),
    Rule("same day, and an update or a determination", restates_the_day),
    Rule("the terms of an undated action", confirms_undated),
    Rule("the same move or terms on a nearby day", moves_the_date),
    Rule("the kind of an undated action", revises_undated),
    Rule("a like action, near in time", resembles, is_sure=False),
)


class Replaced(NamedTuple):
    actions: list[Action]
    caveat: Caveat | None = None


def replaced_by(new: Action, candidates: list[Action]) -> Replaced:
    """The earlier actions that `new` replaces. With none, it is a separate action, and all of them apply."""
    pairs = [Pair(new, earlier) for earlier in candidates]
    if new.is_restatement:
        # Applied after the action that it settles, it leaves that action's own days as they were.
        pairs = [pair for pair in pairs if not pair.is_follow_up]
    for rule in RULES:
        if fitting := [pair.earlier for pair in pairs if rule.fits(pair)]:
            return _chosen(new, rule, fitting)
    if twin := next(filter(_looks_like_a_repeat, pairs), None):
        return Replaced([], about_links.both_applied(new.memo.number, twin.earlier.memo.number, new.origin))
    return Replaced([])


def _chosen(new: Action, rule: Rule, fitting: list[Action]) -> Replaced:
    """Of several that fit, the nearest in time is taken, with a caveat."""
    if rule.replaces_all or (rule.is_sure and len(fitting) == 1):
        return Replaced(fitting)
    nearest = min(reversed(fitting), key=lambda each: abs(day_of(each) - day_of(new)))
    others = [each.memo.number for each in fitting if each is not nearest]
    caveat = about_links.taken_to_replace(new.memo.number, nearest.memo.number, others, rule.name, new.origin)
    return Replaced([nearest], caveat)


def _looks_like_a_repeat(pair: Pair) -> bool:
    """Two dividends on one day, or the same one twice while the first is still to come. Both may be real."""
    new, earlier = pair.new, pair.earlier
    if not (new.day and earlier.day) or new.first.is_by_series or not pair.same_kind:
        return False
    is_still_to_come = earlier.day >= new.memo.published
    return pair.same_day or (pair.same_terms and (is_still_to_come or pair.is_update))
