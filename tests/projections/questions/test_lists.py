"""The lists that come a page at a time: in review, delayed, upcoming and lacking."""

from functools import partial

import pytest
from reports import index
from stories import SAMPLES, edited, memo, split, step

HELD = edited("occ-41556", "52 ", "25 ", 1)


def listed(number, day):
    return number, day, None, "Zed Inc. - Reverse Split Option Symbol: ZED New Symbol: ZED1"


def test_held_memos_come_before_doubted_ones_and_then_the_newest(ledger, contracts):
    doubt = [{"message": "what is $5?"}]
    ledger.append(*(split(n, f"2024-03-0{n}", "ZA", "2024-04-01", doubts=doubt) for n in (2, 1)), HELD)
    found = contracts.in_review()
    assert [(each.memo, each.state) for each in found] == [("41556", "held"), ("2", "doubted"), ("1", "doubted")]
    assert (contracts.in_review(limit=1, offset=1), found[1].reasons) == ([found[1]], ("what is $5?",))
    ledger.retract("41556", reason="misprinted")
    ledger.correct(split(2, "2024-03-02", "ZA", "2024-04-01"), reason="accepted")
    assert contracts.in_review() == found[2:]


def test_pages_make_up_the_whole_list(ledger, contracts):
    ledger.append(
        SAMPLES / "published", *(split(n, "2017-07-01", f"Z{'ABC'[n]}", f"2017-08-0{5 - n}") for n in range(3))
    )
    assert [each.memo for each in contracts.upcoming("2017-07-26")][:3] == ["2", "1", "0"]
    for ask in (partial(contracts.delayed, "2017-07-26"), partial(contracts.upcoming, "2017-07-26")):
        whole = ask()
        assert len(whole) > 2
        assert [each for offset in range(0, len(whole) + 2, 2) for each in ask(limit=2, offset=offset)] == whole


@pytest.mark.both_stores
def test_a_memo_is_lacking_while_it_is_listed_or_cited_and_not_stored(ledger, contracts):
    def lacking(**options):
        found = [each.memo for each in contracts.lacking(**options)]
        assert contracts.verify().ok
        return found

    assert lacking() == []
    ledger.append(index(listed(91, "2024-03-01"), listed(92, "2024-03-04")))
    assert contracts.lacking() == contracts.gaps()[::-1]
    ledger.append(memo(92, "2024-03-04", step("ZED>ZED1", "2024-03-08", "5 ZED"), cites=["80", "91"]))
    assert (lacking(), lacking(known_on="2024-03-02"), lacking(limit=1, offset=1)) == (["80", "91"], ["91"], ["91"])
    assert contracts.lacking()[0].link.endswith("number=80")
    ledger.retract("92", reason="wrong ledger")
    assert lacking() == ["92", "91"]
    [document] = ledger.append(index(listed(91, "2024-03-01"), listed(92, "2024-03-04")))
    ledger.retract(f"OCC:{document.memo}", reason="wrong ledger")
    assert lacking() == []
