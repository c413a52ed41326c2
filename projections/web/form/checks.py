"""The ledger's own checks on an edited memo, each placed at the field that it is about."""

import re

from ledger import Ledger, Memo, Step, UnreadableFile
from projections.web.form.draft import ROOT
from projections.web.form.reading import Fault

_TERMS = (*Step.model_fields, "cusip")
_FIELD_OF = {"cusip": "deliverable"}
_LINE = re.compile(r"^line (\d+)(:?) ")
_OUT_OF_BOUNDS = re.compile(r"steps\[(\d+)\]\.(\w+) (has .*)")


def failed_checks(ledger: Ledger, memo: Memo, last_seen: int) -> list[Fault]:
    """A check names the source line of the term at fault, but a term that was typed in has none.

    So the dry run is given a copy in which each term has a line number of its own, and that number leads to the field.
    """
    numbered = memo.replace(steps=tuple(_numbered(step, index) for index, step in enumerate(memo.steps)))
    try:
        outcome = ledger.correct(numbered, reason="a dry run", last_seen=last_seen, dry_run=True)
    except UnreadableFile as error:
        found = _OUT_OF_BOUNDS.search(str(error))
        return [Fault(_path(int(found[1]), found[2]), f"it {found[3]}") if found else Fault("", str(error))]
    # The last reason for a refusal is advice on editing JSON.
    return [] if outcome.ok else [_placed(reason) for reason in outcome.reasons[:-1]]


def _numbered(step: Step, index: int) -> Step:
    return step.replace(lines={term: (index * len(_TERMS) + place,) for place, term in enumerate(_TERMS)})


def _placed(reason: str) -> Fault:
    found = _LINE.match(reason)
    if not found:
        return Fault("", reason)
    step, place = divmod(int(found[1]), len(_TERMS))
    message = re.sub(r" on line \d+", "", reason[found.end() :]).replace("`expected`", "Expected period")
    return Fault(_path(step, _TERMS[place]), message if found[2] else f"it {message}")


def _path(step: int, term: str) -> str:
    return f"{ROOT}.steps.{step}.{_FIELD_OF.get(term, term)}"
