"""What an OCC memo amounts to: its event, its kinds of action and its steps."""

import re

from ledger.inputs.formats.text import Text
from ledger.model.memo import Action, Meaning, Memo, Step
from ledger.readers.findings import Findings
from ledger.readers.occ.checks import leftovers, proportions
from ledger.readers.occ.checks.accounting import doubts_in
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Outline
from ledger.readers.occ.layout.labels import SYMBOL_LABELS
from ledger.readers.occ.prose import events
from ledger.readers.occ.prose.formulas import formulas_in
from ledger.readers.occ.prose.mentions import unlabelled_roots
from ledger.readers.occ.prose.recitals import payments_in, recaps_in
from ledger.readers.occ.terms import timing
from ledger.readers.occ.terms.consolidation import consolidated
from ledger.readers.occ.terms.contracts import Contract, contracts_in, roots_of
from ledger.readers.occ.terms.exercise_notice import with_automatic_exercise
from ledger.readers.occ.terms.pricing_notice import as_notice
from ledger.readers.occ.terms.reading import Reading
from ledger.readers.occ.terms.steps import merged, steps_of
from ledger.venues import OCC

_LIGHT: set[Action] = {"settlement", "acceleration"}
_NEED_TERMS: set[Action] = {"merger", "distribution", "rights", "split", "reverse_split", "stock_dividend"}


def interpreted(memo: Memo, text: Text, outline: Outline, findings: Findings) -> Memo:
    actions = _announced_actions(outline)
    memo = memo.replace(actions=tuple(sorted(actions)))
    reading = _reading(memo, text, outline, findings)
    if event := _called_off_as(memo, reading):
        return memo.replace(event=event)
    if _delivers_nothing(outline):
        actions = actions - {"adjustment", "merger"} | {"shares_cancelled"}
    steps = _steps(reading, actions)
    leftovers.check_text(reading, steps, actions)
    if not steps:
        _check_no_terms_are_due(reading, actions)
        return memo.replace(event="effective" if findings.problems else "noted")
    actions = actions or {_implied_action(outline, steps[0])}
    expected = timing.expectation(outline) if steps[0].effective is None else None
    event = _meaning(outline, steps, actions)
    memo = memo.replace(event=event, actions=tuple(sorted(actions)), steps=steps, expected=expected)
    return memo if findings.problems else memo.replace(doubts=doubts_in(reading, memo))


def _announced_actions(outline: Outline) -> set[Action]:
    """Those of the subject and flags. A bare "Contract Adjustment" is a merger if the prose speaks of one."""
    actions = {*subject.actions_in(outline.subject), *(action for flag in outline.flags for action in _flagged(flag))}
    if _is_only_a_settlement_update(outline):
        return actions - _NEED_TERMS
    if "adjustment" in actions and any(re.search(r"(?i)\bmerger\b", each.words) for each in outline.sentences):
        return actions - {"adjustment"} | {"merger"}
    return actions


def _is_only_a_settlement_update(outline: Outline) -> bool:
    """A Settlement Update with no terms keeps the subject of its adjustment, and does not announce that again."""
    is_flagged = any("settlement" in _flagged(flag) for flag in outline.flags)
    return is_flagged and not outline.has_terms and not outline.named("new_symbols")


def _implied_action(outline: Outline, first: Step) -> Action:
    """For a memo whose subject names none."""
    if outline.has_terms:
        return "adjustment"
    return "settlement" if first.settlement or first.automatic_exercise else "acceleration"


def _delivers_nothing(outline: Outline) -> bool:
    """Options that "no longer call for" any shares are adjusted, though the subject says "Cancelled"."""
    return any("no longer call for" in each.words.lower() for each in outline.sentences)


def _is_update(outline: Outline) -> bool:
    return any(map(subject.is_update, [outline.subject, *outline.flags]))


def _called_off_as(memo: Memo, reading: Reading) -> Meaning | None:
    """The event of a memo which says that a merger is terminated, or that no adjustment will be made."""
    outline, findings = reading.outline, reading.findings
    sentence = events.called_off(outline.sentences)
    endings = {ending for words in (outline.subject, *outline.flags) for ending in subject.endings_in(words)}
    is_off_by_title = bool(endings - {subject.Ending.SECURITY})
    is_off_by_prose = bool(sentence and reading.contracts) and not outline.has_terms
    if (is_off_by_title or is_off_by_prose) and not _delivers_nothing(outline):
        if not sentence and _may_take_effect(outline, endings):
            findings.add("cannot tell whether the action is called off or takes effect", 0)
        if memo.actions or reading.contracts or memo.cites:
            return "cancelled"
    if sentence and sentence.section != "background" and timing.is_undated(outline):
        findings.add("the prose calls the action off, but the memo states terms", sentence.start)
    if subject.is_declined(outline.subject) and not outline.has_terms:
        return "cancelled" if memo.cites else "noted"
    return None


def _check_no_terms_are_due(reading: Reading, actions: set[Action]) -> None:
    """A "Stock Split" must have terms. A vague "Settlement", or an update, must only if it names a root."""
    specific = actions - {"adjustment", "settlement", "determination"}
    if specific or (actions and reading.contracts):
        reading.findings.add("the subject names an adjustment, but no terms were found", 0)
    elif reading.contracts and _is_update(reading.outline):
        reading.findings.add("this is an update, but it states no terms", 0)


def _may_take_effect(outline: Outline, endings: set[subject.Ending]) -> bool:
    """Nothing says that it is the action which ends, or only the subject does, above terms with a firm date."""
    if subject.Ending.ACTION not in endings:
        return True
    is_flagged = any(subject.Ending.ACTION in subject.endings_in(flag) for flag in outline.flags)
    return outline.has_terms and not is_flagged and not timing.is_undated(outline)


def _flagged(flag: str) -> list[Action]:
    return [action for action in subject.actions_in(f"flag - {flag}") if action in ("determination", "settlement")]


def _reading(memo: Memo, text: Text, outline: Outline, findings: Findings) -> Reading:
    formulas = list(formulas_in([each for each in outline.passages if each.section != "disclaimer"], findings))
    if outline.named(*SYMBOL_LABELS):
        unlabelled = []
    elif "pricing" in memo.actions:
        unlabelled = list(
            dict.fromkeys([*subject.roots_in(outline.subject), *(r for f in formulas for r in sorted(f.roots))])
        )
    else:
        unlabelled = [] if "consolidation" in memo.actions else unlabelled_roots(outline, memo)
    contracts = contracts_in(outline, unlabelled, findings)
    payments = payments_in(outline.passages, findings)
    for payment in payments:
        # The sum can name futures, or FLEX roots, beside the root of the header.
        if named := next((each for each in contracts if each.origin in payment.roots), None):
            others = sorted(payment.roots - roots_of(contracts))
            contracts += [Contract(OCC.kinds(root)[0], root, [], payment.start, named.block) for root in others]
    recaps = recaps_in(text.body, outline.passages, roots_of(contracts), memo.published, findings)
    return Reading(text, outline, findings, memo.published, contracts, formulas, recaps, payments)


def _steps(reading: Reading, actions: set[Action]) -> tuple[Step, ...]:
    if "consolidation" in actions and (steps := consolidated(reading)):
        return tuple(steps)
    steps = []
    is_undated = timing.is_undated(reading.outline)
    # A memo that only reports takes effect when it is published; an adjustment must state its day.
    default = reading.published if actions <= _LIGHT or actions & {"cash_in_lieu", "pricing", "determination"} else None
    for contract in reading.contracts:
        first = timing.no_day(reading) if is_undated else timing.first_day(reading, contract, default)
        own = steps_of(reading, contract, first)
        if "pricing" in actions:
            steps += [as_notice(reading, step) for step in own]
        elif (
            actions
            or contract.block.has_terms
            or any(s.settlement or s.acceleration or s.deliverable is not None for s in own)
        ):
            proportions.check_contract(reading, contract, own, actions)
            steps += own
    return merged(with_automatic_exercise(reading, steps))


def _meaning(outline: Outline, steps: tuple[Step, ...], actions: set[Action]) -> Meaning:
    if "pricing" in actions:
        return "pricing_noticed"
    if actions == {"cash_in_lieu"} or ("cash_in_lieu" in actions and any(step.paid for step in steps)):
        return "cash_in_lieu_determined"
    if steps[0].effective and all(map(_changes_only_settlement, steps)):
        return "settlement_changed"
    if _is_update(outline):
        return "updated"
    if timing.is_undated(outline):
        return "anticipated"
    return "settlement_changed" if actions <= _LIGHT else "effective"


def _changes_only_settlement(step: Step) -> bool:
    is_notice = step.settlement or step.acceleration or step.automatic_exercise
    return bool(is_notice) and step.deliverable is None and not step.strike
