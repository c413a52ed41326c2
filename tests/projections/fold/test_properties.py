from contextlib import suppress
from datetime import date
from itertools import combinations
from unittest.mock import patch

from histories import DAYS, ROOTS, answer, days, everything_on, histories, holding, rows
from hypothesis import given
from hypothesis import strategies as st
from market import Market

from ledger import LedgerError, UnknownContract
from projections import Contracts
from projections.fold.apply.recap_index import RecapIndex
from projections.tables.rows import TermsRow


@given(histories, st.randoms(use_true_random=False))
def test_any_order_of_appending_gives_the_same_answers(history, random):
    with holding(history) as (_, one), holding(random.sample(history, len(history))) as (_, other):
        assert rows(one) == rows(other)
        for day in DAYS[::3]:
            assert everything_on(one, day) == everything_on(other, day)


@given(histories)
def test_appending_twice_changes_nothing(history):
    with holding(history) as (ledger, contracts):
        before = list(ledger.log()), rows(contracts)
        assert {outcome.status for outcome in ledger.append(*history)} <= {"duplicate", "held"}
        assert (list(ledger.log()), rows(contracts)) == before


@given(histories)
def test_catching_up_memo_by_memo_equals_a_rebuild(history):
    with holding([]) as (ledger, contracts):
        for memo in history:
            contracts.catch_up()
            ledger.append(memo)
        caught_up = rows(contracts)
        contracts.rebuild()
        assert rows(contracts) == caught_up


@given(histories, days)
def test_an_answer_never_looks_ahead(history, day):
    published = [memo for memo in history if memo.published <= day]
    with holding(history) as (_, whole), holding(published) as (_, then):
        assert everything_on(whole, day) == everything_on(then, day) == everything_on(then, day, known_on="latest")


@given(histories)
def test_intervals_are_never_empty_and_never_overlap(history):
    with holding(history) as (_, contracts):
        table = [TermsRow(*row) for row in rows(contracts)[0]]
    assert all(row.effective_from < row.effective_to and row.known_from < row.known_to for row in table)
    for one, other in combinations(table, 2):
        assert (
            one[:3] != other[:3]
            or max(one.effective_from, other.effective_from) >= min(one.effective_to, other.effective_to)
            or max(one.known_from, other.known_from) >= min(one.known_to, other.known_to)
        )


@given(histories)
def test_rewinding_the_timeline_equals_replaying_it_whole(history):
    with holding(history) as (_, contracts):
        rewound = rows(contracts)
        with patch.object(RecapIndex, "first_day_touched_by", return_value=date.min):
            contracts.rebuild()
        assert rows(contracts) == rewound


@given(histories, st.lists(days, min_size=15, max_size=25))
def test_a_warm_answer_equals_a_cold_one(history, asked):
    with holding(history) as (ledger, warm):
        cold = Contracts(ledger)
        for day in asked:
            for symbol in (*ROOTS, "ZA210319C50"):
                assert answer(warm, symbol, day) == answer(cold, symbol, day, known_on=day)


def test_a_rebuild_shared_among_processes_equals_one_that_is_not(ledger, contracts, monkeypatch):
    ledger.append(*(memo for seed in range(30) for memo in Market(seed).memos))
    ledger.retract("1001", reason="a test")
    alone = rows(contracts)
    monkeypatch.setattr("projections.tables.rebuilding.SHARED_FROM", 0)
    monkeypatch.setattr("projections.tables.rebuilding.cores", lambda: 2)
    assert contracts.verify().ok
    monkeypatch.setattr("sys.executable", "absent")
    contracts.rebuild()
    assert rows(contracts) == alone


@given(histories)
def test_any_history_within_bounds_can_be_applied_and_every_question_answers(history):
    with holding(history) as (_, contracts):
        assert contracts.verify().warnings == ()
        for root in ROOTS:
            for day in DAYS[2::2]:
                with suppress(LedgerError):
                    contracts.exercise(f"{root}220121C50", day)
            with suppress(UnknownContract):
                contracts.report(root, "page.html", DAYS[-1])
        assert all(gap.detail for gap in contracts.gaps())
