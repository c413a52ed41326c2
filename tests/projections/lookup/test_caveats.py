"""A caveat is a value: a code, a memo and a message. One fact gives one, in every question."""

import csv
import re
from datetime import date
from pathlib import Path
from typing import get_args

import polars as pl
from histories import DAYS, ROOTS, histories, holding
from hypothesis import given
from stories import PROJECT, memo, split, step

from ledger import LedgerError
from ledger.model.memo import Action, Problem
from projections.fold.kinds import TRAITS
from projections.results.caveat import CODES

INDEX = b"number,post date,ex/eff date,title\n7,Mar-01-2022,Mar-02-2022,Zed Inc. - Reverse Split Option Symbol: ZA\n"


def facts(answer):
    assert answer.warnings == tuple(each.message for each in answer.caveats)
    return [(each.code, each.memo) for each in answer.caveats]


def joined(contracts, root, day):
    return contracts.join(pl.DataFrame({"symbol": [root], "date": [day]}))["caveats"].item()


def test_every_question_gives_the_same_caveat(ledger, contracts, run):
    ledger.append(split(8, "2022-04-01", "ZA", "2022-04-05", cites=["7"]))
    answers = [
        contracts.terms("ZA", "2022-04-06")[0],
        contracts.price("ZA220617C20", {"ZA": 25}, "2022-04-06"),
        contracts.exercise("ZA220617C20", "2022-04-06"),
        contracts.positions(b"symbol,quantity\nZA220617C40,1\n", "2022-04-01", "2022-04-06").positions[0],
    ]
    assert [facts(each) for each in answers] == [[("missing", "7")]] * 4
    assert joined(contracts, "ZA", date(2022, 4, 6)) == "missing"
    message = "Memo #7 is missing from the ledger; #8 cites it."
    assert run("gaps", "--json").json[0]["caveats"] == [{"code": "missing", "memo": "7", "message": message}]


def test_a_memo_that_is_cited_twice_and_listed_is_one_fact(ledger, contracts):
    ledger.append(*(split(n, f"2022-0{n - 4}-01", "ZA", f"2022-0{n - 4}-05", cites=["7"]) for n in (8, 9)))
    assert facts(contracts.terms("ZA", "2022-06-01")[0]) == [("missing", "7")]
    ledger.append(INDEX)
    assert facts(contracts.terms("ZA", "2022-06-01")[0]) == [("lacking", "7")]
    assert joined(contracts, "ZA", date(2022, 6, 1)) == "lacking"


def test_a_merger_that_leaves_a_root_out_is_one_fact_however_many_it_adjusts(ledger, contracts):
    futures = [step(f"ZA1{code}>ZA2{code}", "2022-10-19", "128 ZB", kind="future") for code in "CD"]
    ledger.append(
        memo(1, "2021-04-27", step("ZA>ZA1", "2021-04-28", "50 ZA"), action="reverse_split"),
        memo(2, "2022-10-18", step("ZA>ZB2", "2022-10-19", "128 ZB"), *futures, action="merger"),
    )
    assert facts(contracts.terms("ZA1", "2022-10-21")[0]) == [("unadjusted", "2")]
    assert len(contracts.gaps("ZA1", as_of="2022-10-21")) == 1


def test_a_held_memo_is_one_fact_across_a_holdings_roots(ledger, contracts):
    move = step("ZA>ZA1", "2022-03-02", "12 ZA")
    ledger.append(memo(1, "2022-03-01", move), memo(2, "2022-03-01", move, problems=[Problem(message="a misprint")]))
    assert facts(contracts.terms("ZA", "2022-03-03", held_since="2022-03-01")[0]) == [("held", "2")]


def test_an_export_has_the_caveats_and_the_obligations(ledger, contracts):
    ledger.append(memo(8, "2022-04-01", step("ZA>ZA1", "2022-04-05", "12 ZA + lieu 0.5 ZA")), INDEX)
    contracts.export("tables", "csv")
    caveats, [obligation] = (
        csv.DictReader(Path(f"tables/{n}.csv").read_text().splitlines()) for n in ("caveats", "obligations")
    )
    assert [(row["symbol"], row["code"], row["memo"], row["effective_from"]) for row in caveats] == [
        ("ZA", "lacking", "7", "2022-03-01"),
        ("ZA1", "long_delay", "8", "2022-05-06"),
    ]
    assert (obligation["type"], obligation["quantity"], obligation["state"]) == ("fraction", "0.5", "open")
    assert pl.read_parquet(contracts.export("parquet")[-1]).schema["effective_from"] == pl.Date


@given(histories)
def test_a_joined_row_has_the_codes_that_terms_has(history):
    with holding(history) as (_, contracts):
        rows = contracts.join(
            pl.DataFrame([(root, day) for root in ROOTS for day in DAYS], ["symbol", "date"], orient="row")
        )
        for root, day, codes in rows.select("symbol", "date", "caveats").iter_rows():
            try:
                [terms] = contracts.terms(root, day)
            except LedgerError:
                continue
            assert set(codes.split()) == {each.code for each in terms.caveats}


def test_the_manual_explains_every_code_and_the_fold_knows_every_kind():
    table = (PROJECT / "docs/concepts.md").read_text(encoding="utf-8").partition("## Caveats")[2]
    assert sorted(re.findall(r"^\| `(\w+)` \|", table, re.M)) == sorted(CODES)
    assert set(TRAITS) == set(get_args(Action))
