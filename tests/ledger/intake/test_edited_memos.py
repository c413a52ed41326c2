"""`replace` and `model_copy` check nothing, so the ledger does."""

import tempfile
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import BaseModel
from stories import memo, split, step

from ledger import Ledger, LedgerError, Memo
from projections import Contracts

MERGER = memo(
    1,
    "2024-01-02",
    step(
        "ZA>ZA1",
        "2024-01-03",
        "5 ZB + lieu 0.5 ZB + $12.50",
        multiplier=100,
        strike={"operation": "divide", "by": 2},
        settlement={"delayed": True, "parts": ["cash"]},
    ),
    action="merger",
)


def with_step(**changes):
    return MERGER.replace(steps=(MERGER.steps[0].replace(**changes),))


@pytest.mark.parametrize(
    ("edited", "cause"),
    [
        (MERGER.replace(doubts=()), "doubts: it cannot be empty"),
        (MERGER.replace(published=datetime(2024, 1, 2, 9, 30)), "published is '2024-01-02 09:30:00': give the day"),
        (MERGER.replace(cites=("#7",)), "cites[0] is '#7': write a memo's number with no #"),
        (MERGER.model_copy(update={"currency": "usd"}), "currency is 'usd': write three capital letters"),
        (MERGER.replace(subjct="Merger"), "subjct is 'Merger': a memo has no such field"),
        (MERGER.replace(subject="\ud800"), "subject"),
        (with_step(multiplier=Decimal(0)), "steps[0].multiplier is '0'"),
        (with_step(symbols={"ZA": "za1"}), "steps[0].symbols.ZA is 'za1': write it in capital letters"),
    ],
)
def test_an_edit_that_cannot_be_stored_is_refused_by_name_and_the_rest_go_on(ledger, contracts, edited, cause):
    refused, stored = ledger.append(edited, split(2, "2024-01-02", "ZC", "2024-01-05"))
    assert (refused.status, cause in refused.reasons[0], stored.status) == ("refused", True, "appended")
    assert [each.memo for each in ledger.log()] == ["2"]
    ledger.append(MERGER)
    with pytest.raises(LedgerError, match="cannot be stored"):
        ledger.correct(edited, reason="an edit")
    assert contracts.verify().warnings == ()


def test_an_edit_in_another_type_that_means_the_same_is_stored(ledger):
    edited = with_step(multiplier=10, effective="2024-01-04").replace(cites=["7"], venue="occ")
    assert ledger.append(edited)[0].status == "appended"
    stored = ledger.show("OCC:1").reading
    assert (stored.steps[0].multiplier, stored.steps[0].effective, stored.cites) == (10, date(2024, 1, 4), ("7",))


def test_an_actor_that_cannot_be_stored_stores_nothing():
    with Ledger.open("ledger.db", actor="\udcff") as ledger:
        with pytest.raises(LedgerError, match="recorded_by"):
            ledger.append(MERGER)
        assert list(ledger.log()) == []


SCALARS = st.one_of(
    st.sampled_from([None, True, 0, -1, 7, 0.1, float("nan"), "", "#7", "ZB", "zb", "ZB١", "2024-01-05", b"ZB", ...]),
    st.sampled_from(
        [Decimal(0), Decimal("NaN"), Decimal("1e400"), date.max, date(2024, 1, 4), datetime(2024, 1, 4, 1)]
    ),
    st.text(max_size=3),
)
VALUES = st.one_of(SCALARS, st.tuples(SCALARS), st.just(()), st.dictionaries(st.sampled_from(["ZA", "za", 1]), SCALARS))


def edit(data, value):
    """The value with something at any depth replaced."""
    if isinstance(value, BaseModel) and (isinstance(value, Memo) or data.draw(st.integers(0, 4))):
        names = list(type(value).model_fields)
        name = data.draw(st.sampled_from(names + ["steps", "deliverable"] * 4).filter(names.__contains__))
        return value.model_copy(update={name: edit(data, getattr(value, name))})
    if isinstance(value, tuple) and value and data.draw(st.integers(0, 4)):
        index = data.draw(st.integers(0, len(value) - 1))
        return (*value[:index], edit(data, value[index]), *value[index + 1 :])
    return data.draw(VALUES)


@settings(max_examples=150)
@given(st.data())
def test_any_edit_is_refused_or_reads_back(data):
    edited = edit(data, MERGER)
    with tempfile.TemporaryDirectory() as folder, Ledger.open(f"{folder}/ledger.db") as ledger:
        [outcome] = ledger.append(edited)
        events = [each.event for each in ledger.log()]
        assert len(events) == (outcome.status != "refused")
        assert "unreadable" not in events
        assert str(Contracts(ledger).terms("ZZZ")[0].deliverable) == "100 ZZZ"
