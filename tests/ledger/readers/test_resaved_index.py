"""An index that has been through a spreadsheet reads the same, or is refused with the cause."""

import io
import zipfile
from datetime import date
from pathlib import Path

import pytest
from openpyxl import Workbook
from reports import index, report
from stories import sample

from ledger import UnreadableFile
from ledger.inputs import limits

HEADER = ["number", "post date", "ex/eff date", "title"]
ROWS = [
    (701, date(2024, 3, 1), date(2024, 3, 18), "Zed Inc. - Reverse Split Option Symbol: ZED New Symbol: ZED1"),
    (712, date(2024, 3, 4), None, "Zoo Corp. - Anticipated Cash Settlement Option Symbol: ZOO"),
]


def written(*rows):
    lines = [
        f"{number},{posted},{effective},Zed - Stock Split Option Symbol: ZED" for number, posted, effective in rows
    ]
    return "\n".join([",".join(HEADER), *lines]).encode()


def spelled(form):
    lines = [
        f'{number},"{posted:{form}}","{format(day, form) if day else ""}",{title}'
        for number, posted, day, title in ROWS
    ]
    return "\n".join([",".join(HEADER), *lines]).encode()


def workbook(*rows):
    book, saved = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def zipped(content):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("index.xlsx", content)
    return saved.getvalue()


FORMS = [
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%d.%m.%Y",
    "%d-%b-%y",
    "%b-%d-%y",
    "%d-%m-%Y %H:%M",
    "%Y/%m/%d",
]


@pytest.mark.parametrize("saved", [*map(spelled, FORMS), workbook(HEADER, *ROWS)], ids=[*FORMS, "xlsx"])
def test_a_resaved_index_is_the_same_export(ledger, contracts, saved):
    assert [gap.published for gap in contracts.gaps(index=saved)] == [date(2024, 3, 1), date(2024, 3, 4)]
    assert [each.status for each in ledger.append(saved, index(*ROWS))] == ["appended", "duplicate"]


def test_a_workbook_is_read_inside_an_archive_and_shown_later(ledger, run):
    [outcome] = ledger.append(zipped(workbook(HEADER, *ROWS)))
    assert (outcome.status, run("show", outcome.memo).code, run("verify").code) == ("appended", 0, 0)


@pytest.mark.parametrize(
    ("rows", "posted"),
    [
        ([(1, "03/08/2024", "")], ["2024-03-08"]),
        ([(1, "08/03/2024", "TBD")], ["2024-03-08"]),
        ([(1, "04/02/2024", "04/03/2024"), (9, "04/03/2024", "04/04/2024")], ["2024-04-02", "2024-04-03"]),
        ([(1, "02/04/2024", "03/04/2024"), (9, "03/04/2024", "04/04/2024")], ["2024-04-02", "2024-04-03"]),
        ([(1, "04/04/2024", "")], ["2024-04-04"]),
    ],
    ids=["August 3 is a Saturday", "likewise day first", "a month apart", "likewise", "one day either way"],
)
def test_the_rows_can_show_which_comes_first_where_no_day_is_over_twelve(contracts, rows, posted):
    assert [str(gap.published) for gap in contracts.gaps(index=written(*rows))] == posted


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        (written((1, "03/04/2024", "")), "line 2: the post date '03/04/2024' could be day first or month first"),
        (written((1, "03/04/2024", "04/04/2024")), "line 2: .* could be day first or month first"),
        (written((1, "03/18/2024", ""), (2, "19/03/2024", "")), "line 2: .* could be day first or month first"),
        (written((1, "24/03/01", "24/03/18")), "line 2: .* may start with the year"),
        (written((1, "Mar-01-2024", "18-Mrz-24")), "line 2: the effective date '18-Mrz-24' is not a date"),
        (written((1, "Mar-01-2024", "########")), "line 2: the effective date"),
        (written((1, "45352", "")), "line 2: the post date '45352' is not a date"),
        (index(*ROWS) + b'"713,Mar-05-2024,,""Zap, Inc."""', "line 4: .* not a memo number"),
        (workbook(["symbol", "quantity"]), "needs columns named number, post date and title"),
    ],
    ids=range(9),
)
def test_what_would_need_a_guess_is_refused_by_both_routes(ledger, contracts, saved, cause):
    with pytest.raises(UnreadableFile, match=cause) as raised:
        contracts.gaps(index=saved)
    [outcome] = ledger.append(saved)
    assert (outcome.status, f"-: {outcome.reasons[0]}") == ("refused", str(raised.value))


@pytest.mark.parametrize("document", [report("2026-01-05"), index(*ROWS)], ids=["report", "index"])
@pytest.mark.parametrize(
    ("padding", "cause"), [(b"\n", "100,000 lines"), (b"\r", "100,000 lines"), (b"x ", "1,000,000 characters")]
)
def test_a_report_or_an_index_past_its_limits_is_refused_and_the_batch_goes_on(ledger, document, padding, cause):
    Path("padded.txt").write_bytes(document + padding * 600_000)
    padded, good = ledger.append("padded.txt", sample("holiday"))
    assert (padded.status, cause in padded.reasons[0], good.status) == ("refused", True, "appended")


def test_a_workbook_has_the_same_limit(ledger, monkeypatch):
    monkeypatch.setattr(limits, "EVIDENCE_LINES", 2)
    assert "over 2 rows" in ledger.append(workbook(HEADER, *ROWS))[0].reasons[0]
