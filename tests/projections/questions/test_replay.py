import json
from datetime import timedelta

import pytest
from histories import DAYS, ROOTS, answer, histories, holding
from hypothesis import given
from hypothesis import strategies as st
from stories import SAMPLES, memo, sample, split, step

from ledger import LedgerError
from projections.fold.standard import standard
from projections.lookup.clocks import known_by


def told(changes):
    return [(str(each.date), each.type, each.symbol, each.memo) for each in changes]


def test_a_mergers_life(ledger, contracts):
    ledger.append(SAMPLES)
    changes = list(contracts.replay(symbols="ZQM"))
    assert told(changes) == [
        ("2023-03-06", "announced", "ZQM", "90001"),
        ("2023-04-17", "announced", "ZQM", "90002"),
        ("2023-05-12", "announced", "ZQM", "90003"),
        ("2023-05-15", "renamed", "ZQM", "90003"),
        ("2023-05-15", "terms_changed", "ZQH1", "90003"),
        ("2023-05-15", "delayed", "ZQH1", "90003"),
        ("2023-05-24", "terms_changed", "ZQH1", "90004"),
        ("2023-05-24", "released", "ZQH1", "90004"),
    ]
    rename = changes[3]
    assert (str(rename.before.deliverable), rename.after.symbol, rename.vacated.basis) == ("100 ZQM", "ZQH1", "retired")
    assert [each.type for each in contracts.replay(symbols=["ZXPS"])] == ["announced", "cancelled"]


def test_a_backdated_memo_appears_when_it_became_known(ledger, contracts):
    ledger.append(split(1, "2022-07-01", "ZA", "2022-06-28"))
    assert told(contracts.replay()) == [("2022-07-01", "terms_changed", "ZA", "1")]
    assert told(contracts.replay(lag=1)) == [("2022-07-05", "terms_changed", "ZA", "1")]


def test_a_stream_is_not_disturbed_by_appends(ledger, contracts):
    ledger.append(SAMPLES / "lifecycle")
    whole, stream = list(contracts.replay()), contracts.replay()
    first = next(stream)
    ledger.retract("90004", reason="a test")
    assert [first, *stream] == whole != list(contracts.replay())


def test_json_lines(run):
    run("append", sample("occ-41556"))
    lines = [json.loads(line) for line in run("replay", "RAI", "--from", "2017-07-26", "--json").out.splitlines()]
    assert [(each["type"], each["new_symbol"], each["before"]["symbol"]) for each in lines] == [
        ("renamed", "BTI1", "RAI")
    ]
    assert run("replay", "RAI", "--after", lines[0]["cursor"]).out == ""


def test_a_bad_cursor_is_refused_at_once(contracts):
    with pytest.raises(LedgerError, match="not a cursor"):
        contracts.replay(after="17")


def essence(terms):
    return terms and terms.replace(
        upcoming=(), warnings=(), caveats=(), formula=None, related=(), stale=None, ended=None
    )


@given(histories, st.integers(0, 2))
def test_following_the_stream_gives_the_as_of_answer(history, lag):
    with holding(history) as (_, contracts):
        changes = list(contracts.replay(lag=lag))
        published = {memo.number: memo.published for memo in history}
        assert all(published[each.memo] <= known_by(each.date, lag) for each in changes if each.memo)
        state = {root: None if root[-1].isdigit() else standard("OCC", "option", root) for root in ROOTS}
        for day in (DAYS[0] + timedelta(days=count) for count in range(55)):
            for change in (each for each in changes if each.date == day):
                if change.vacated:
                    state[change.symbol] = change.vacated
                state[change.new_symbol or change.symbol] = change.after
            for root in ROOTS:
                found = answer(contracts, root, day, known_on=known_by(day, lag))
                assert essence(state[root]) == (None if isinstance(found, str) else essence(found[0]))


@given(histories, st.data())
def test_resuming_from_any_cursor_gives_the_rest(history, data):
    with holding(history) as (_, contracts):
        changes = list(contracts.replay())
        assert len({each.cursor for each in changes}) == len(changes)
        for index in data.draw(st.lists(st.integers(0, len(changes) - 1), max_size=3)) if changes else ():
            assert list(contracts.replay(after=changes[index].cursor)) == changes[index + 1 :]


def test_a_long_history_is_announced_and_applied_step_by_step(ledger, contracts):
    months = [f"{year}-{month:02}" for year in (2021, 2022) for month in range(1, 13)]
    for number, month in enumerate(months, start=1):
        cut = step("ZA", f"{month}-20", strike={"operation": "subtract", "by": number})
        ledger.append(memo(number, f"{month}-10", cut, action="special_dividend"))
    ledger.append(memo(99, "2022-03-15", event="cancelled", action="special_dividend", mentions=["ZA"], cites=["15"]))
    due = [(f"{month}-{day}", type) for month in months for day, type in ((10, "announced"), (20, "terms_changed"))]
    due[29] = ("2022-03-15", "cancelled")
    assert [(str(change.date), change.type) for change in contracts.replay()] == due
    upcoming = [[each.memo for each in contracts.terms("ZA", f"{month}-14")[0].upcoming] for month in months]
    assert upcoming == [[str(number)] for number in range(1, 25)]
