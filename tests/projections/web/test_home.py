"""The first page: searching, the day's lists, and dropping files."""

import html
import io
import re
import tempfile

import pytest
from reports import index
from stories import SAMPLES, edited, memo, sample, split, step

from ledger.inputs.limits import FILE_BYTES
from projections.web.app import app_for
from projections.web.site import Site

REYNOLDS = sample("occ-41556").read_bytes()
HELD = edited("occ-41556", "52 ", "25 ", 1)
SPLITS = [(n, "2024-03-01", None, f"Zed {n} Inc. - Reverse Split Option Symbol: ZED") for n in range(100, 112)]


def drop(keeper, *files):
    return keeper.send("/", files=[(io.BytesIO(content), name) for name, content in files])


def section(page, name):
    return re.search(rf'<section id="{name}">(.*?)</section>', page.text, re.DOTALL)[1]


@pytest.mark.parametrize("words", ["reynolds", "rai", "41556", "RAI 170818C00065000"])
def test_a_search_leads_to_the_memo_and_the_new_contract(ledger, visitor, words):
    ledger.append(REYNOLDS)
    found = section(visitor.get("/", query_string={"q": words}), "page")
    assert ('href="/memos/OCC/41556"' in found, 'href="/contracts/BTI1"' in found) == (True, True)


@pytest.mark.parametrize("symbol", ["rai170818c00065000", "zzz"])
def test_a_symbol_leads_to_its_page_though_no_memo_names_it(visitor, symbol):
    assert f'href="/contracts/{symbol.upper()}"' in visitor.get(f"/?q={symbol}").text


def test_what_is_typed_and_what_a_memo_says_stay_text(ledger, visitor):
    ledger.append(memo(1, "2024-03-01", step("ZA>ZA1", "2024-03-08", "5 ZA"), subject="<script>Za</script>"))
    for address in ('/?q="><script>%00', "/?as_of=2024-03-04"):
        page = visitor.get(address)
        assert (page.status_code, "<script>" in page.text, "&lt;script&gt;Za" in page.text) == (200, False, True)


@pytest.mark.parametrize("query", ["as_of=soon", "delayed=0", "lacking=x", "q=a&page=-1"])
def test_a_bad_day_or_page_is_named(visitor, query):
    page = visitor.get(f"/?{query}")
    assert (page.status_code, query.rpartition("=")[2] in page.text) == (400, True)


def test_the_lists_are_of_the_day_asked_for(ledger, visitor):
    ledger.append(SAMPLES / "published")
    assert "/contracts/BTI1?as_of=2017-07-26" in section(visitor.get("/?as_of=2017-07-26"), "delayed")
    assert "/memos/OCC/40015" in section(visitor.get("/?as_of=2016-11-09"), "upcoming")
    assert "No contract is in delayed" in visitor.get("/?as_of=2010-01-04").text


def test_a_list_turns_its_page_and_keeps_the_day(ledger, visitor):
    ledger.append(index(*SPLITS))
    first = section(visitor.get("/?as_of=2024-03-05"), "lacking")
    address = html.unescape(re.search(r'href="([^"]+)" rel="next"', first)[1])
    second = section(visitor.get(address), "lacking")
    assert address == "/?as_of=2024-03-05&lacking=2#lacking"
    assert re.findall(r"infomemo.theocc.com/infomemos\?number=(\d+)", first + second) == [
        str(n) for n in range(111, 99, -1)
    ]
    assert 'rel="next"' not in second


@pytest.mark.both_stores
def test_each_dropped_file_has_its_outcome(keeper, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    doubted = split(7, "2024-03-01", "ZA", "2024-04-01", doubts=[{"message": "what is $5?"}]).model_dump_json()
    page = drop(keeper, ("a.txt", HELD), ("a.txt", b"hello"), ("7.json", doubted.encode()), ("i.csv", index(*SPLITS)))
    shown = section(page, "outcomes")
    assert page.status_code == 200
    for words in ("1 held, 1 refused, 2 appended", "25.6 BTI", '"/review/OCC/41556"', '"/memos/OCC/7"', "what is $5?"):
        assert words in " ".join(shown.split())
    assert ("/review/OCC/41556" in section(page, "held"), "#111" in section(page, "lacking")) == (True, True)
    assert (str(temporary) in page.text, list(temporary.iterdir())) == (False, [])


@pytest.mark.parametrize(
    ("sent", "kept"),
    [("Société 1.txt", "Société 1.txt"), ("../../a.txt", "a.txt"), ("..", "upload"), ("é" * 300, "é" * 100)],
)
def test_a_file_is_logged_under_its_own_name_made_safe(ledger, keeper, sent, kept):
    assert drop(keeper, (sent, REYNOLDS)).status_code == 200
    assert ledger.show("41556").events[0].source.name == kept


def test_nothing_to_store_is_a_4xx_that_says_why(keeper):
    nothing, large = drop(keeper, ("", b"")), drop(keeper, ("large.txt", b"x" * (FILE_BYTES + 1)))
    assert (nothing.status_code, "No file was chosen" in nothing.text) == (400, True)
    assert (large.status_code, "20 MB" in section(large, "outcomes")) == (422, True)


def test_whoever_cannot_change_the_ledger_is_told_why(ledger, contracts, visitor):
    read_only = app_for(Site(ledger, contracts, "secret", is_read_only=True)).test_client()
    for client, why in ((visitor, "with its secret"), (read_only, "is read-only")):
        shown = section(client.get("/"), "add")
        assert (why in shown, "<form" in shown) == (True, False)
        assert client.post("/", data={"files": (io.BytesIO(REYNOLDS), "a.txt")}).status_code == 403
    assert contracts.search("41556") == []
