"""What prose says about settlement, clause by clause: of which parts, in what sense, and from which day."""

import re
from collections.abc import Iterator
from datetime import date
from enum import Enum
from typing import NamedTuple

from ledger.model.memo import SettlementChange
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.prose import wordings as says
from ledger.readers.occ.prose.clauses import Clause, before_the_verb, clauses_in, subject_of, without_inclusions
from ledger.readers.occ.prose.events import day_after
from ledger.readers.occ.prose.parts import ALL, Delivered, is_pronoun, parts_named
from ledger.readers.occ.prose.unread import could_change_settlement

_SECTIONS = ("delay", "settlement")


class Sense(Enum):
    DELAYED = "OCC will delay settlement"
    LIFTED = "is no longer delayed"
    BY_BROKERS = "shall settle broker to broker"
    BACK_TO_CLEARING = "will no longer settle broker to broker"
    THROUGH_CLEARING = "will settle through NSCC"
    NOTHING_NEW = "will not be delayed"


class Setting(NamedTuple):
    """What the rest of the memo tells about its sentences."""

    delivered: tuple[Delivered, ...]
    roots: frozenset[str]
    published: date
    is_about_settlement: bool


class Said(NamedTuple):
    """A change, and the sentence that says it."""

    change: SettlementChange
    sentence: Prose


class Heard(NamedTuple):
    said: list[Said]
    not_understood: list[Prose]


def settlement_in(sentences: list[Prose], setting: Setting) -> Heard:
    """Every statement in the memo's order, and the sentences that may be one but cannot be read."""
    listener = _Listener(setting)
    for sentence, day in _with_opening_days(sentences):
        is_in_question = sentence.section in _SECTIONS or says.OF_SETTLEMENT.search(sentence.words)
        if is_in_question and sentence.section != "disclaimer" and not _only_supposes(sentence.words):
            listener.hear(sentence, day)
    return listener.heard


def _only_supposes(words: str) -> bool:
    """`Because it is not known whether NSCC will take them, OCC will delay them` is firm. Only its reason is open."""
    if not says.SUPPOSES.search(words):
        return False
    if says.SUPPOSES.search(says.OPEN_QUESTION.regex.sub("", words)):
        return True
    return any(says.SUPPOSES.search(clause.main) for clause in clauses_in(words))


def _with_opening_days(sentences: list[Prose]) -> Iterator[tuple[Prose, date | None]]:
    """`Effective June 14, ...` dates its sentence, and if that is about settlement, the rest of its passage."""
    carried, end = None, 0
    for sentence in sentences:
        carried = carried if sentence.start == end else None
        own = day_after(says.OPENING_DAY, sentence.words)
        yield sentence, own or carried
        if own and (sentence.section in _SECTIONS or says.OF_SETTLEMENT.search(sentence.words)):
            carried = own
        end = sentence.start + len(sentence.words)


class _Listener:
    """Reads sentences in order, and remembers the last subject for a pronoun to take."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._last_parts: tuple[str, ...] | None = ALL
        self.heard = Heard(said=[], not_understood=[])

    def hear(self, sentence: Prose, opening_day: date | None) -> None:
        day = opening_day or day_after(says.CLOSING_DAY, sentence.words)
        is_understood = True
        for clause in clauses_in(sentence.words):
            if sense := _sense_of(clause):
                is_understood &= self._take(clause, sense, sentence, day)
                continue
            parts = self._note_subject(clause)
            if sentence.section in _SECTIONS and could_change_settlement(clause, parts):
                is_understood = False
        if not is_understood:
            self.heard.not_understood.append(sentence)

    def _note_subject(self, clause: Clause) -> tuple[str, ...] | None:
        """`The warrants are not eligible` changes nothing, but it tells who `they` are in the next sentence."""
        subject = subject_of(clause)
        named = parts_named(subject, self._setting.delivered, self._setting.roots)
        self._last_parts = named or self._last_parts
        return self._last_parts if is_pronoun(subject) else named

    def _take(self, clause: Clause, sense: Sense, sentence: Prose, day: date | None) -> bool:
        """Keeps what the clause changes. False if it changes something, but of what cannot be told."""
        subject = subject_of(clause)
        if not is_pronoun(subject):
            self._last_parts = parts_named(subject, self._setting.delivered, self._setting.roots)
        parts, since = self._last_parts, _own_day(clause, sense) or day
        if not self._is_news(clause, sense, since):
            return True
        if self._leaves_earlier_exercises(clause, sense):
            # The ledger keeps a method with each exercise, but releases all that wait for a part together.
            return sense is not Sense.DELAYED
        if parts is None or says.EXCEPT.search(clause.main):
            return False
        if sense is Sense.DELAYED and says.UNTIL_FRACTION.search(clause.words) and parts != ALL:
            # Shares that wait for cash in lieu are released with it.
            parts = tuple(dict.fromkeys((*parts, "cash")))
        changes = _changes(clause, sense, SettlementChange(parts=parts, since=since), self._setting.published)
        self.heard.said.extend(Said(change, sentence) for change in changes)
        return True

    def _leaves_earlier_exercises(self, clause: Clause, sense: Sense) -> bool:
        """After a change, `Exercises made before that day still settle broker to broker` does not undo it."""
        if sense is Sense.LIFTED or not says.EARLIER_EXERCISES.search(before_the_verb(clause)):
            return False
        return bool(says.STILL.search(clause.main)) or any(each.change.method for each in self.heard.said)

    def _is_news(self, clause: Clause, sense: Sense, since: date | None) -> bool:
        """An open fraction always delays the cash, and shares settle through NSCC unless a memo has said otherwise."""
        if sense is Sense.DELAYED:
            return not (says.FRACTION.search(clause.words) and self._last_parts in (ALL, ("cash",), None))
        if sense is Sense.THROUGH_CLEARING:
            is_marked_as_new = self._last_parts == ALL or bool(re.search(r"(?i)\bnow\b|^will|^shall", clause.words))
            is_update = self._setting.is_about_settlement and is_marked_as_new
            return bool(since or is_update) and not says.AS_USUAL.search(clause.words)
        return sense is not Sense.NOTHING_NEW


def _own_day(clause: Clause, sense: Sense) -> date | None:
    """A delay covers the exercises `from April 3 through April 13`. Its lifting does not start on April 3."""
    words = without_inclusions(clause)
    return day_after(says.SINCE, says.PERIOD.regex.sub("", words) if sense is Sense.LIFTED else words)


def _sense_of(clause: Clause) -> Sense | None:
    main = clause.main
    if says.CONDITIONAL.search(re.sub(r"(?i)\bshould\b", "", main)) or says.NOT_DELAYED.search(main):
        return Sense.NOTHING_NEW if not says.BY_BROKERS.search(main) or says.CONDITIONAL.search(main) else _method(main)
    is_only_procedure = says.PROCEDURE.search(main) and not says.SETTLES_SO.search(main)
    if says.CATCHES_UP.search(main) or is_only_procedure or says.NSCC_ACCEPTS.search(main):
        return None
    if says.LIFTED.search(main) and not says.STAYS_DELAYED.search(main):
        sense: Sense | None = Sense.LIFTED
    elif says.DELAYED.search(main) or says.WAITS.search(clause.words):
        return Sense.DELAYED
    else:
        sense = _method(main)
    is_for_someday = says.SOMEDAY.search(clause.words) and "DAY" not in main and not says.SINCE.search(clause.words)
    return Sense.NOTHING_NEW if sense and is_for_someday else sense


def _method(main: str) -> Sense | None:
    if says.NOT_BY_BROKERS.search(main):
        return Sense.NOTHING_NEW
    if says.BACK_TO_CLEARING.search(main):
        return Sense.BACK_TO_CLEARING
    if says.BY_BROKERS.search(main):
        return Sense.BY_BROKERS
    is_through_clearing = says.THROUGH_CLEARING.search(main) and not says.NOT_THROUGH_CLEARING.search(main)
    return Sense.THROUGH_CLEARING if is_through_clearing else None


def _changes(clause: Clause, sense: Sense, about: SettlementChange, published: date) -> Iterator[SettlementChange]:
    """`about` has the parts and the day."""
    if sense is Sense.DELAYED:
        is_over = says.WAS_DELAYED.search(clause.main)
        yield about.replace(delayed=True, until=day_after(says.UNTIL, clause.words) or (published if is_over else None))
        if says.BY_BROKERS.search(clause.main) and _method(clause.main) is Sense.BY_BROKERS:
            yield about.replace(method="broker_to_broker")
    elif sense is Sense.LIFTED:
        yield from _lift(clause, about)
    else:
        since = about.since or day_after(says.ON_DAY, clause.words)
        yield about.replace(method="broker_to_broker" if sense is Sense.BY_BROKERS else "clearing", since=since)


def _lift(clause: Clause, about: SettlementChange) -> Iterator[SettlementChange]:
    """`Having been delayed since March 8, they are no longer delayed, effective March 10` tells both ends."""
    words, day = without_inclusions(clause), about.since
    if begun := says.DELAYED_SINCE.search(words):
        rest = words[: begun.start()] + words[begun.end() :]
        first_day, other_day = day_after(says.DELAYED_SINCE, words), day_after(says.SINCE, rest)
        if other_day or begun.start() < words.lower().rfind("no longer") or "since" in begun[0].lower():
            yield about.replace(delayed=True, since=first_day)
            words, day = rest, other_day
    method = _method(clause.main) if says.BY_BROKERS.search(clause.main) else None
    day = day or day_after(says.ON_DAY, words)
    yield about.replace(delayed=False, since=day)
    if method in (Sense.BY_BROKERS, Sense.BACK_TO_CLEARING):
        yield about.replace(method="broker_to_broker" if method is Sense.BY_BROKERS else "clearing", since=day)


def combined(said: list[Said], published: date) -> list[SettlementChange]:
    """Without repeats. A delay and its lifting become one period, and a lifting and a new method one statement."""
    changes: list[SettlementChange] = []
    for change in (each.change for each in said):
        for index, earlier in enumerate(changes):
            if earlier.parts == change.parts and (both := _as_one(earlier, change, published)):
                changes[index] = both
                break
        else:
            changes.append(change)
    return changes


def _as_one(earlier: SettlementChange, later: SettlementChange, published: date) -> SettlementChange | None:
    is_same_day = later.since in (None, earlier.since)
    if (earlier.delayed, earlier.method) == (later.delayed, later.method):
        is_repeat = is_same_day or earlier.since is None
        both = earlier.replace(since=earlier.since or later.since, until=earlier.until or later.until)
        return both if is_repeat else None
    if earlier.delayed and later.delayed is False:
        is_open = earlier.until in (None, published)
        return earlier.replace(until=later.since or published) if is_open else earlier
    if earlier.delayed is False and later.method and is_same_day and earlier.method in (None, later.method):
        return earlier.replace(method=later.method)
    return None
