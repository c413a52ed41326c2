"""A broker's file on the page."""

import io

from stories import memo, step

BOOK = b"account,symbol,quantity\n<b>IRA,ZA,200\n<b>IRA,ZB,20\n<b>IRA,ZA1220617C50,-2\n"


def sent(client, content, **fields):
    return client.post("/positions", data={"files": (io.BytesIO(content), "book.csv"), **fields})


def test_a_snapshot_shows_what_is_held_and_its_cover_and_is_not_kept(ledger, contracts, visitor):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "100 ZA + 25 ZB")))
    page = sent(visitor, BOOK, held_since="2022-03-04", as_of="2022-03-04")
    assert all(words in page.text for words in ("NOT COVERED: 30 short", "100 ZA + 25 ZB", "&lt;b&gt;IRA"))
    assert (page.status_code, "<b>IRA" in page.text, contracts.status().events) == (200, False, 1)


def test_a_history_is_netted_and_has_no_cover(visitor):
    page = sent(visitor, b"date,symbol,quantity\n2022-03-01,ZA220617C50,-3\n", as_of="2022-03-04")
    assert (page.status_code, "-3 ZA 2022-06-17" in page.text, "<h2>Cover" in page.text) == (200, True, False)


def test_bad_input_names_its_cause_and_keeps_the_dates(visitor):
    undated, junk = sent(visitor, BOOK, as_of="2022-03-04"), sent(visitor, b"\x00\x01")
    assert ("Fill in Held since" in undated.text, 'value="2022-03-04"' in undated.text) == (True, True)
    assert [each.status_code for each in (undated, junk, visitor.post("/positions"))] == [400, 400, 400]
