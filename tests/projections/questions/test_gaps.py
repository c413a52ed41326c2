import pytest
from stories import SAMPLES, SHARED, sample

from ledger import UnreadableFile
from ledger.readers.occ.index import read_index, read_title

INDEX = """number,post date,ex/eff date, title
90003,May-12-2023,May-15-2023,"Quillfeather Mills, Inc. - Contract Adjustment Option Symbol: ZQM New Symbol: ZQH1"
90007,Jun-01-2023,,"Zephyr - Anticipated Reverse Split Option Symbols: ZQH/2ZQH New Symbols: ZQH2/2ZQH2 ***Update***"
90008,Jun-02-2023,Jun-05-2023,"Multiple Flex Position Consolidations"
"""


def test_missing_overdue_and_long_delayed(five):
    found = {(gap.type, gap.memo) for gap in five.gaps(as_of="2021-11-01") + five.gaps("KSU")}
    assert found == {("missing", "41169"), ("overdue", "49152")} | {
        ("long_delay", n) for n in ("40015", "41187", "41556")
    }
    assert five.gaps("BTI1", as_of="2017-08-01") == []


def test_a_standing_policy_memo_is_no_gap(ledger, contracts):
    ledger.append(sample("cash-merger-labels-first"))
    assert contracts.gaps(as_of="2016-10-18") == []


@pytest.mark.parametrize(
    "saved", [str.encode, lambda text: text.encode("utf-16"), lambda text: f"Export\n\n{text}".encode()]
)
def test_an_index_shows_what_was_never_appended(ledger, contracts, saved):
    ledger.append(SAMPLES / "lifecycle")
    assert [gap.memo for gap in contracts.gaps(index=saved(INDEX))] == ["90007", "90008"]
    [gap] = contracts.gaps("2zqh", index=saved(INDEX))
    assert (gap.kinds, gap.flags, gap.symbols) == (
        ("reverse_split",),
        ("ANTICIPATED", "UPDATE"),
        ("ZQH", "2ZQH", "ZQH2", "2ZQH2"),
    )


def test_a_bad_index_names_its_line():
    with pytest.raises(UnreadableFile, match="line 3: '90007' and 'soon'"):
        read_index(INDEX.replace("Jun-01-2023", "soon").encode())
    with pytest.raises(UnreadableFile, match="no header row"):
        read_index(b"a,b\n1,2")


@pytest.mark.parametrize(
    ("title", "kinds", "symbols"),
    [
        (
            "ZED DIVIDEND RIGHTS FUND -NAME/ SYMBOL CHANGE OPTION SYMBOL:NAME NEW SYMBOL: TBA",
            "symbol_change",
            "NAME TBA",
        ),
        ("Zed - Anticipated Adjustment Option Symbol: ZD New Symbol: To be determined", "adjustment", "ZD"),
        (
            "Zed - Special Cash Dividend Option Symbol: 3/1/22 - ZD remains ZD 3/2/22 - ZD becomes ZD1",
            "special_dividend",
            "ZD ZD1",
        ),
        ("ZED - DISTRIBUTION (ZD/ZD1D) * * * UPDATE * * *", "distribution", "ZD ZD1D"),
        ("WEEKLY UPDATE - REMOVAL FROM EX BY EX PROCESSING", "notice", ""),
    ],
)
def test_titles(title, kinds, symbols):
    found = read_title(title)
    assert (found.kinds, found.symbols) == ((kinds,), tuple(symbols.split()))


@pytest.mark.skipif(not SHARED.is_dir(), reason="the published index is not beside this checkout")
def test_nearly_every_published_title_yields_its_kind_flags_and_symbols():
    def is_read(words):
        title = read_title(words)
        has_flags = "*" not in words or any(flag != "ANTICIPATED" for flag in title.flags)
        return (
            bool(title.kinds)
            and has_flags
            and (bool(title.symbols) or "SYMBOL:" not in words.upper().replace("SYMBOLS", "SYMBOL"))
        )

    listed = read_index(SHARED / "index/memo_export.csv").rows
    assert sum(is_read(each.title) for each in listed) >= 0.99 * len(listed) > 2400
