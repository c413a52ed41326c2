"""What the questions return: exported, described, readable, and safe to share."""

import copy
import pickle
from datetime import date

import polars as pl
import pytest
from pydantic import BaseModel
from stories import PROJECT, SAMPLES

import ledger as write_side
import projections

MODELS = [each for name in projections.__all__ if issubclass(each := getattr(projections, name), BaseModel)]


def models_in(value):
    if isinstance(value, BaseModel):
        yield value
        value = list(vars(value).values())
    for item in value if isinstance(value, list | tuple) else ():
        yield from models_in(item)


@pytest.fixture
def answers(ledger, contracts):
    ledger.append(SAMPLES, PROJECT / "docs/examples/settlements.txt")
    pl.DataFrame({"symbol": ["BTI1"], "date": [date(2017, 7, 26)]}).write_csv("quotes.csv")
    return [
        contracts.terms("IHG1", "2017-05-19"),
        contracts.upcoming("2021-09-01"),
        contracts.price("BTI1170818C65", {"BTI": 70}, "2017-07-26"),
        contracts.exercise("BTI1170818C65", "2017-07-27"),
        contracts.positions(b"symbol,quantity\nRAI170818C65,2\nnonsense!,1\n", "2017-07-03", "2017-07-26"),
        contracts.positions(PROJECT / "docs/examples/history.csv"),
        list(contracts.replay("2017-07-01", "2017-08-01")),
        contracts.diff("2017-07-24", "2017-07-26"),
        contracts.join_file("quotes.csv", "joined.csv"),
        [contracts.gaps(), contracts.reconcile(), contracts.status(), contracts.verify()],
    ]


@pytest.mark.parametrize("model", MODELS)
def test_every_field_is_described(model):
    assert [name for name, field in model.model_fields.items() if not field.description] == []


def test_every_result_is_exported_and_reads_as_a_sentence(answers):
    for each in models_in(answers):
        assert type(each).__name__ in (*projections.__all__, *write_side.__all__)
        if type(each) in MODELS:
            assert (len(repr(each)) < 140, "Decimal(" in str(each), "=None" in str(each)) == (True, False, False)
    [[ihg1], *_] = answers
    assert str(ihg1).splitlines() == [
        "IHG1 delivers 95 IHG + cash in lieu of about 0.744681 IHG + $201.50; settlement is delayed",
        "Warning: Memo #41169 is missing from the ledger; #41187 cites it.",
    ]
    assert repr(ihg1).endswith("(1 warning)>")


def test_no_caller_can_change_the_answer_that_the_next_one_gets(five):
    day = date(2016, 11, 10)
    [spun_off], [plain], [announced] = (
        five.terms("CAG1", day),
        five.terms("ZA", day),
        five.terms("CAG", date(2016, 11, 9)),
    )
    for shared in (spun_off.allocation, spun_off.formula.weights, plain.formula.weights, announced.upcoming[0].symbols):
        for change in (lambda d: d.update(ZZ=1), lambda d: d.__setitem__("ZZ", 1), lambda d: d.clear()):
            with pytest.raises(TypeError, match="cannot be changed"):
                change(shared)
    assert pickle.loads(pickle.dumps(spun_off)) == copy.deepcopy(spun_off) == spun_off
