"""Damaged memos are read right, held or refused, wherever the memo gives a way to tell."""

import random
import re

import pytest
from stories import SAMPLES

from ledger import UnreadableFile, read

# These state a term once and nowhere else; docs/memos.md lists such fields.
UNCHECKED = ("flex-", "broker-", "cancelled-shares", "name-change-two-roots", "election-merger-2", "cash-merger-")
CHECKED = [path for path in sorted(SAMPLES.rglob("*.txt")) if not path.name.startswith(UNCHECKED) and read(path).steps]


def money_terms(memo):
    """What a holder is paid or pays, and from when. A standard deliverable need not be stated."""
    return [
        (
            step.kind,
            sorted(filter(None, step.symbols.values())),
            step.effective if not (step.paid or step.priced_expiry) else None,
            re.sub(
                r"^100 [A-Z]+$|^None$|pending: .*",
                "",
                str(step.recap.deliverable if step.priced_expiry else step.deliverable),
            ),
            step.multiplier or 100,
            step.contract_factor,
            str(step.strike or step.settlement_price),
        )
        for step in memo.steps
    ]


def damaged(text, chance):
    lines = text.split("\n")
    figures = list(re.finditer(r"(?<![A-Z])\d(?![A-Z])", text))
    for digit in chance.sample(figures, min(len(figures), 25)):
        yield f"{text[: digit.start()]}{(int(digit[0]) + chance.randint(2, 8)) % 10}{text[digit.end() :]}"
    for index in chance.sample(range(len(lines)), 12):
        yield "\n".join(lines[:index] + lines[index + 1 :])
    for _ in range(10):
        yield text[: chance.randrange(len(text))]


@pytest.mark.parametrize("path", CHECKED, ids=lambda path: path.stem)
def test_a_damaged_memo_is_right_or_held(path):
    right = money_terms(read(path))
    for text in damaged(path.read_text(encoding="utf-8"), random.Random(path.name)):
        try:
            memo = read(text.encode())
        except UnreadableFile:
            continue
        # A JSE notice does not say which kinds it should cover, so only what is read can be judged.
        expected = right[: len(memo.steps) or None] if memo.venue == "JSE" else right
        assert memo.problems or money_terms(memo) == expected, text
