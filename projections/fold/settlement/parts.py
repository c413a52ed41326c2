"""The parts of an exercise, and which of them a memo's words mean."""

import re
from collections.abc import Collection
from decimal import Decimal

from ledger.model.deliverable import Deliverable, bare
from projections.fold.settlement.obligation import ALL, CASH, STRIKE

_GENERAL_WORDS = {"the", "new", "of", "component", "portion", "share", "stock", "security", "securitie", "unit"}


def parts_of(deliverable: Deliverable) -> list[str]:
    """Each security, the cash if there is or may be any, and the strike."""
    has_cash = any(part.type not in ("security", "unlisted") for part in deliverable)
    return [*_securities(deliverable), *([CASH] if has_cash else []), STRIKE]


def _securities(deliverable: Deliverable) -> dict[str, Decimal]:
    listed = {part.symbol: part.quantity for part in deliverable.securities}
    return listed | {part.name: part.quantity for part in deliverable.unlisted}


def renamed_parts(before: Deliverable, after: Deliverable) -> dict[str, str]:
    """A security that takes another's place: the only one to do so, or one of the same number.

    So a delay follows ZAA to ZBB in a merger, and unlisted warrants to their ticker or to their reworded name.
    """
    was, now = _securities(before), _securities(after)
    gone, new = [part for part in was if part not in now], [part for part in now if part not in was]
    if len(gone) == len(new) == 1:
        return {gone[0]: new[0]}
    alike = {part: [each for each in new if now[each] == was[part]] for part in gone}
    return {part: found[0] for part, found in alike.items() if len(found) == 1}


def part_meant(words: str, deliverable: Deliverable) -> str | None:
    """A ticker, a name, or words such as "the warrants" if they fit exactly one security."""
    if words.lower() in (ALL, CASH, STRIKE):
        return words.lower()
    exact = [part for part in _securities(deliverable) if bare(part).upper() == bare(words).upper()]
    fitting = exact or _described_by(_telling_words(words), deliverable)
    return fitting[0] if len(fitting) == 1 else None


def _described_by(words: set[str], deliverable: Deliverable) -> list[str]:
    if words <= {"common", "ordinary"}:
        return [part.symbol for part in deliverable.securities if not part.form]
    listed = [part.symbol for part in deliverable.securities if part.form in words]
    # One memo gives "Zed Corp. Series A Preferred Shares", and the next only "the preferred shares".
    return listed + [part.name for part in deliverable.unlisted if _one_has_all(words, _telling_words(part.name))]


def _one_has_all(words: set[str], others: set[str]) -> bool:
    return bool(others) and (words <= others or others <= words)


def _telling_words(text: str) -> set[str]:
    singular = (
        word.removesuffix("s") for word in re.findall(r"\w+", text.lower().replace("cvr", "contingent value right"))
    )
    return set(singular) - _GENERAL_WORDS


def goes_with_the_cash(named: Collection[str]) -> bool:
    """Whether parts that are delayed together wait for cash in lieu.

    "ZB and the cash" do. Shares that are delayed in a sentence of their own are not released when a fraction is paid.
    """
    return ALL in named or CASH in named
