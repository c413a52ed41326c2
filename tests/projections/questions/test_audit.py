import html
import os
import re
import shutil
import subprocess
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
from histories import DAYS, everything_on, histories, holding
from hypothesis import given, settings
from hypothesis import strategies as st
from stories import SAMPLES, dividend, edited, memo, sample, split

from ledger import Ledger, LedgerError
from ledger.store import log

HOSTILE = "<script>document.title='run'</script><img src=x onerror=alert(1)>\x1b[2J"


def last_recorded(ledger):
    return list(ledger.log())[-1].recorded_at


@pytest.mark.both_stores
def test_recorded_at_reproduces_each_earlier_answer(ledger, contracts):
    changes = [
        lambda: ledger.append(dividend(2, "2022-03-01", "ZA", "2022-03-10", 4)),
        lambda: ledger.append(split(1, "2022-01-03", "ZA", "2022-01-10")),
        lambda: ledger.correct(dividend(2, "2022-03-01", "ZA", "2022-03-10", 5), reason="misread"),
        lambda: ledger.retract("1", reason="another ledger's"),
    ]
    question, given = {"symbol": "ZA230120C100", "as_of": "2022-06-01", "held_since": "2022-01-03"}, []
    for change in changes:
        change()
        given.append((last_recorded(ledger), contracts.terms(**question)))
    assert [answer[0].strike for _, answer in given] == [96, 46, 45, 95]
    assert [contracts.terms(**question, recorded_at=moment.isoformat()) for moment, _ in given] == [a for _, a in given]
    assert contracts.terms(**question, recorded_at="2000-01-01")[0].strike == 100
    assert str(ledger.show("2", recorded_at=given[0][0]).reading.steps[0].strike) == "less 4"


@settings(max_examples=20)
@given(histories, histories, st.randoms(use_true_random=False))
def test_any_past_moment_and_any_correction(history, corrections, random):
    with holding(history) as (ledger, contracts):
        moment, before = last_recorded(ledger), [everything_on(contracts, day) for day in DAYS[::4]]
        for other in random.sample(corrections, 2):
            if int(other.number) > len(history):
                ledger.append(other)
            elif random.random() < 0.5:
                ledger.retract(other.number, reason="a test")
            else:
                ledger.correct(other, reason="a test")
            contracts.catch_up()
        assert [everything_on(contracts, day, recorded_at=moment) for day in DAYS[::4]] == before
        assert contracts.verify().problem is None


@pytest.mark.both_stores
def test_recorded_time_never_runs_backwards_and_says_who(db, monkeypatch):
    with Ledger.open(db, actor="night shift") as ledger:
        ledger.append(sample("occ-40015"))
    monkeypatch.setattr(log, "_now", lambda: datetime.now(UTC) - timedelta(days=1))
    monkeypatch.setenv("CALEDGER_USER", "day shift")
    with Ledger.open(db) as ledger:
        ledger.append(sample("occ-41556"))
        first, second = ledger.log()
    assert (first.recorded_at < second.recorded_at, first.recorded_by, second.recorded_by) == (
        True,
        "night shift",
        "day shift",
    )


@pytest.mark.both_stores
def test_diff_on_each_clock_names_the_cause(ledger, contracts, run):
    ledger.append(SAMPLES / "lifecycle", sample("occ-41187"))
    moment = last_recorded(ledger)
    ledger.retract("90004", reason="a test")

    def causes(*arguments, **options):
        return [(each.symbol, each.memos) for each in contracts.diff(*arguments, **options)]

    assert causes("2023-05-12", "2023-05-15", symbols="ZQM") == [("ZQH1", ("90003",)), ("ZQM", ("90003",))]
    assert causes("2017-05-17", "2017-05-18", clock="published", as_of="2017-05-10") == [("IHG1", ("41187",))]
    assert causes(moment) == [("ZQH1", ("90004",))]
    assert causes("2023-06-01", "2023-07-01") == []
    assert "43 ZQH + $1,295.90 => 43 ZQH + cash in lieu" in run("diff", "--from", moment.isoformat()).out
    with pytest.raises(LedgerError, match="already move the effective clock"):
        contracts.diff("2023-05-12", as_of=date(2023, 1, 1))


def test_show_gives_the_line_behind_each_term_and_the_original_bytes(ledger):
    ledger.append(sample("occ-40015"))
    lines = sample("occ-40015").read_text().split("\n")
    evidence = ledger.show("OCC:40015").evidence
    assert {"symbols", "effective", "deliverable", "cusip", "multiplier", "allocation", "formula"} == {
        e.term for e in evidence
    }
    assert all(
        each.lines and all(" ".join(lines[n.line - 1].split()) == n.text for n in each.lines) for each in evidence
    )
    assert ledger.source("#40015") == sample("occ-40015").read_bytes()


@pytest.fixture
def hostile(run, ledger):
    ledger.append(edited("occ-90003", "Quillfeather Mills, Inc. -", "=cmd|x <b>\x1b[2J -"), sample("occ-90004"))
    ledger.append(memo(7, "2023-06-01", subject=HOSTILE, mentions=["ZQH1"], problems=[{"message": HOSTILE}]))
    assert run("report", "ZQH1", "-o", "report.html").code == 0
    return Path("report.html")


def test_memo_text_stays_text(run, hostile, contracts):
    page = hostile.read_text(encoding="utf-8")
    assert not re.search(r"<script|<img|\x1b|https?://|<link", page)
    assert html.escape("<script>") in page
    for arguments in (["log"], ["show", "90003"], ["show", "7"], ["held"], ["upcoming", "--as-of", "2023-05-12"]):
        assert "\x1b" not in run(*arguments).out
    contracts.export("out", "csv")
    assert ",'=cmd" in Path("out/memos.csv").read_text()


def test_the_report_renders_in_a_browser(hostile, contracts):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not (browser or os.environ.get("CALEDGER_FULL_TESTS")):
        pytest.skip("Chromium is not installed")
    quiet = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *quiet.split(),
        *as_root,
        f"--user-data-dir={Path('profile').absolute()}",
        "--dump-dom",
        hostile.absolute().as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "<title>ZQH1: contract report</title>" in dom
    assert dom.count('class="bar memo delayed"') == 3
    assert "2) $1,295.90 Cash" in dom
    assert contracts.verify().head in dom
