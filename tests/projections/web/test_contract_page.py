import html
import re

import pytest
from stories import SAMPLES, edited, memo, sample, split, step

MERGED = "/contracts/ZQM230616C50?as_of=2023-05-25"


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", response.text)).split())


@pytest.fixture
def merger(ledger):
    ledger.append(SAMPLES / "lifecycle")


def test_what_a_holder_now_has_leads_the_page(merger, visitor):
    page = visitor.get(MERGED)
    lead = "If you held this before May 15, 2023, you now have 1 ZQH1230616C00050000, delivering 43 ZQH + $1,295.90."
    assert lead in words(page)
    assert page.text.index('class="lead"') < page.text.index("<h2")
    assert "the right to buy 43 ZQH + $1,295.90 for $5,000.00" in words(page)
    assert 'href="/memos/OCC/90004"' in page.text


def test_a_retired_root_links_to_what_it_became_on_the_same_day(merger, visitor):
    page = visitor.get("/contracts/zqm?as_of=2023-05-16")
    assert "ZQM is retired. Its options became ZQH1 on May 15, 2023." in words(page)
    assert 'href="/contracts/ZQH1?as_of=2023-05-16"' in page.text


def test_a_root_that_is_listed_again_shows_both_contracts(ledger, visitor):
    ledger.append(memo(1, "2022-01-03", step("ZA>ZA1", "2022-01-10", "10 ZA"), action="reverse_split"))
    assert "ZA options held before January 10, 2022 became ZA1" in words(visitor.get("/contracts/ZA"))
    page = words(visitor.get("/contracts/ZA220617C5?as_of=2022-02-01&price.ZA=60"))
    held, listed = page.split("If bought under this symbol since then")
    assert ("$100.00 in the money" in held, "$5,500.00 in the money" in listed) == (True, True)


def test_a_holding_is_followed_through_a_split(ledger, visitor):
    ledger.append(split(1, "2022-01-03", "ZA", "2022-01-10"))
    page = words(visitor.get("/contracts/ZA220617P100?as_of=2022-02-01&held_since=2022-01-04&price.ZA=45"))
    assert "is now 2 ZA220617P00050000" in page
    assert "$500.00 in the money for each contract, or $1,000.00 for the 2" in page


def test_upcoming_actions_and_settlement_by_part(merger, visitor):
    assert "Announced, and not yet in force 2023-05-15: ZQM -> ZQH1" in words(
        visitor.get("/contracts/ZQM?as_of=2023-05-12")
    )
    assert "Cash Delayed Clearing house 2023-05-15" in words(visitor.get("/contracts/ZQH1?as_of=2023-05-16"))


def test_the_chart_has_its_figures_in_words(merger, visitor):
    page = visitor.get(f"{MERGED}&price.ZQH=100")
    assert "$595.90 in the money" in words(page)
    assert "in the money with ZQH above $86.14. A standard one is in the money above $50.00." in words(page)
    assert "$100.00$595.90$5,000.00" in words(page)
    assert page.text.count("<polyline") == 2
    assert not re.search(r"<script|<style|style=", page.text)


def test_each_security_has_a_price_box(ledger, visitor):
    ledger.append(memo(1, "2022-01-03", step("ZA>ZA1", "2022-01-10", "100 ZA + 20 ZB")))
    address = "/contracts/ZA1220617C50?as_of=2022-02-01&price.ZA=50"
    assert "Give the price of ZB" in words(visitor.get(address))
    assert "$200.00 in the money" in words(visitor.get(f"{address}&price.ZB=10"))


def test_a_contract_with_no_price_says_why(ledger, visitor):
    ledger.append(memo(1, "2022-01-03", step("ZA>ZA1", "2022-01-10", "pending")))
    page = visitor.get("/contracts/ZA1220617C50?as_of=2022-02-01")
    assert (page.status_code, "ZA1 cannot be priced" in page.text) == (200, True)


def test_the_series_form_leads_to_the_series(merger, visitor):
    sent = visitor.get("/contracts/ZQH1?as_of=2023-05-25&expiry=2023-06-16&right=put&strike=52.5")
    assert sent.location == "/contracts/ZQH1230616P00052500?as_of=2023-05-25"


@pytest.mark.parametrize("symbol", ["ZQM", "ZQM230616C50", "ZQM 06/16/2023 50.00 C"])
def test_json_is_the_commands(merger, visitor, run, symbol):
    page = visitor.get(f"/contracts/{symbol}?as_of=2023-05-25&known_on=2023-05-20&held_since=&format=json")
    assert page.json == run("terms", symbol, "--as-of", "2023-05-25", "--known-on", "2023-05-20", "--json").json


def test_the_timeline_is_the_reports(merger, visitor, contracts):
    def timeline(text):
        return re.sub(r"</?a\b[^>]*>", "", re.search(r'<table class="timeline.*?</table>', text, re.DOTALL)[0])

    report = contracts.report("ZQH1", "report.html").read_text(encoding="utf-8")
    assert timeline(visitor.get("/contracts/ZQH1").text) == timeline(report)
    assert "STALE" not in timeline(report)
    assert visitor.get("/contract-parts.css").text in report


def test_recorded_at_shows_the_page_as_it_was(merger, ledger, visitor):
    moment = list(ledger.log())[-1].recorded_at.isoformat()
    ledger.retract("90004", reason="a test")
    assert "$1,295.90" not in visitor.get("/contracts/ZQH1").text
    assert "$1,295.90" in visitor.get("/contracts/ZQH1", query_string={"recorded_at": moment}).text


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("ZZZ1", 404, "no known memo has put in force"),
        ("<b>", 400, "is not a root or a series"),
        ("ZQM?as_of=soon", 400, "'soon' is not a date"),
        ("ZQM?recorded_at=then", 400, "'then' is not a time"),
        ("ZQM?kind=swap", 400, "not a kind of contract"),
        ("ZQM?as_of=2023-01-01&held_since=2023-02-01", 400, "Swap the two dates"),
        ("ZQM?expiry=2023-06-16&right=call&strike=", 400, "needs an expiry, a right and a strike"),
        ("ZQM?expiry=1999-06-16&right=call&strike=5", 400, "from 2000 to 2099"),
        ("ZQM?expiry=2023-06-16&right=both&strike=5", 400, "Choose call or put"),
        ("ZQH1230616C50?price.ZQH=NaN", 400, "'NaN' is not a price for ZQH"),
    ],
)
def test_bad_input_names_its_cause(merger, visitor, address, status, cause):
    page = visitor.get(f"/contracts/{address}")
    assert (page.status_code, cause in words(page)) == (status, True)


@pytest.mark.parametrize("price", ["0", "1e-19", "999999999", "999999999999"])
@pytest.mark.parametrize("series", ["C0.000001", "P999999999.5"])
def test_extreme_figures_still_give_a_page(merger, visitor, series, price):
    assert visitor.get(f"/contracts/ZQH1230616{series}?as_of=2023-05-25&price.ZQH={price}").status_code == 200


def test_a_memos_text_stays_text(ledger, visitor):
    ledger.append(edited("occ-90003", "Quillfeather Mills, Inc. -", "<img src=x>\x1b[2J -"), sample("occ-90004"))
    ledger.append(memo(7, "2023-05-01", mentions=["ZQM"], problems=[{"message": "<img src=x>"}]))
    page = visitor.get("/contracts/ZQM230616C50", query_string={"as_of": "2023-05-12", "price.ZQM": '"><img src=x>'})
    assert not re.search(r"<img|\x1b", page.text)
    assert 'href="/memos/OCC/7"' in page.text


def test_every_root_of_the_samples_has_a_page(ledger, visitor):
    for outcome in ledger.append(SAMPLES):
        reading = ledger.show(outcome.memo, venue=outcome.venue).reading
        for root in reading.symbols:
            for symbol in (root, f"{root}{reading.published.year % 100 + 1}0115C20"):
                page = visitor.get(f"/contracts/{symbol}?venue={outcome.venue}")
                assert page.status_code in (200, 404), (symbol, words(page))


def test_a_gap_under_an_earlier_root_is_listed(ledger, visitor):
    ledger.append(memo(1, "2022-01-03", step("ZA>ZA1", "2022-01-10", "10 ZA")))
    ledger.append(memo(2, "2022-01-20", mentions=["ZA1"], problems=[{"message": "unreadable"}]))
    ledger.append(memo(3, "2022-02-01", step("ZA1>ZB1", "2022-02-10", "10 ZB")))
    assert "Gaps elsewhere in its lineage Held: #2," in words(visitor.get("/contracts/ZB1?as_of=2022-03-01"))
