import re
from pathlib import Path

import pytest
from stories import SAMPLES, edited, memo, sample, split


def test_each_term_links_to_its_line(ledger, visitor):
    ledger.append(sample("occ-90003"))
    page = visitor.get("/memos/OCC/90003").text
    line = re.search(r'<td>43 ZQH</td>\s*<td><a class="short" href="#(L\d+)"', page)[1]
    assert "1) 43 Zephyr Quarry Holdings" in re.search(f'<div id="{line}".*', page)[0]
    for address in ("/contracts/ZQM", "/contracts/ZQH1", "/review/OCC/90003", "/sources/OCC/90003"):
        assert f'href="{address}"' in page


def test_a_held_memo_marks_the_line_at_fault(ledger, visitor):
    ledger.append(edited("occ-90003", "1) 43 Zephyr", "1) 34 Zephyr"))
    page = visitor.get("/memos/OCC/90003").text
    assert "Held, so it changes no terms" in page
    assert re.search(r'class="marked".*At fault.*1\) 34 Zephyr', page)


def test_a_retracted_memo_keeps_its_source_and_says_why(ledger, visitor):
    ledger.append(sample("occ-90003"))
    ledger.retract("90003", reason="sent in error")
    page = visitor.get("/memos/OCC/90003").text
    assert ("sent in error" in page, "Zephyr Quarry" in page, "What the ledger read" in page) == (True, True, False)


def test_a_number_with_a_slash(ledger, visitor, run):
    ledger.append(sample("jse-460"))
    assert visitor.get("/memos/JSE/460/2015?format=json").json == run("show", "JSE:460/2015", "--json").json
    download = visitor.get("/sources/JSE/460/2015")
    assert (download.data, download.content_type) == (sample("jse-460").read_bytes(), "application/octet-stream")
    assert download.headers["Content-Disposition"] == 'attachment; filename="JSE-460-2015.txt"'


def test_every_sample_report_and_index_has_a_page(ledger, visitor):
    examples = SAMPLES.parent / "docs" / "examples"
    for outcome in ledger.append(SAMPLES, examples / "settlements.txt", examples / "index.csv"):
        for route in ("memos", "sources"):
            assert visitor.get(f"/{route}/{outcome.venue}/{outcome.memo}").status_code == 200, outcome


def test_a_memos_text_and_file_name_stay_text(ledger, visitor):
    file = Path('"><img src=x>;é.bat')
    file.write_bytes(edited("occ-90003", "Quillfeather Mills, Inc. -", "<img src=x>\x1b[2J -"))
    ledger.append(file)
    assert not re.search(r"<img|\x1b", visitor.get("/memos/OCC/90003").text)
    assert visitor.get("/sources/OCC/90003").headers["Content-Disposition"] == 'attachment; filename="OCC-90003.bin"'


def test_a_memo_appended_as_data_has_no_download(ledger, visitor):
    ledger.append(split(1, "2022-01-03", "ZA", "2022-01-10"), memo(2, "2022-01-03", doubts=[{"message": "Why 7?"}]))
    assert "/sources/" not in visitor.get("/memos/OCC/1").text
    assert "Why 7?" in visitor.get("/memos/OCC/2").text
    download = visitor.get("/sources/OCC/1")
    assert (download.status_code, "no document" in download.text) == (404, True)


@pytest.mark.parametrize("route", ["memos", "sources"])
@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("OCC/1", 404, "has no OCC memo 1"),
        ("JSE/90003", 404, "has no JSE memo 90003"),
        ("OCC/%00%ff", 404, "has no OCC memo"),
        ("OCC/90003?recorded_at=2001-01-01", 404, "as it was recorded at 2001-01-01"),
        ("OCC/90003?recorded_at=then", 400, "is not a time"),
    ],
)
def test_bad_input_names_its_cause(ledger, visitor, route, address, status, cause):
    ledger.append(sample("occ-90003"))
    page = visitor.get(f"/{route}/{address}")
    assert (page.status_code, cause in page.text) == (status, True)
