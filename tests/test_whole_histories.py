"""Whole histories, appended as memo text: every answer is right, and warns only where a memo was left out."""

from pathlib import Path

import pytest
from scoring import verdicts

HISTORIES = sorted(each.parent for each in (Path(__file__).parent / "whole_histories").glob("*/questions.json"))


@pytest.mark.parametrize("history", HISTORIES, ids=lambda history: history.name)
def test_every_answer_is_right(history, tmp_path):
    assert [each for each in verdicts(history, tmp_path / "ledger.db") if each.outcome != "right"] == []
