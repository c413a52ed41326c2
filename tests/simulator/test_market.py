"""The ledger against a simulated market. `python tests/simulator/market_checks.py 0 20000` searches longer."""

import pytest
from market_checks import BATCH, faults_in, faults_in_full


@pytest.mark.parametrize("first", [0, 140, 280])
def test_every_answer_is_the_truth_and_a_lost_memo_is_never_silent(first):
    assert faults_in(range(first, first + BATCH)) == []


def test_the_simulator_finds_a_broken_rule(monkeypatch):
    monkeypatch.setattr("projections.fold.settlement.restating.Restatement._is_already_paid", lambda *_: False)
    for rule in ("_keep_its_place", "keep_settlement_history"):
        monkeypatch.setattr(f"projections.fold.link.amending.{rule}", lambda *_, **__: None)
    assert {"terms", "holding", "delayed", "exercise's release"} <= {kind for kind, *_ in faults_in(range(BATCH))}


@pytest.mark.parametrize("first", [0, 15])
def test_every_answer_is_the_truth_with_futures_reposts_and_settlement_by_part(first):
    assert faults_in_full(range(first, first + 3)) == []
