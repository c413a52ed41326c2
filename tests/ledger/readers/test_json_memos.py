"""What a JSON memo leaves out, and the currency of its answers. All issuers are fictional."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from stories import memo, paid, sample, step

from ledger import LedgerError, read

SERIES = "ZXM1241220C40"


def written(*steps, venue="MX", event="effective", **more):
    fields = {"venue": venue, "number": "1", "published": "2024-04-02", "event": event, "steps": steps, **more}
    return json.dumps(fields).encode()


def merger(**more):
    return written(step("ZXM>ZXM1", "2024-04-10", "50 ZXM + lieu 0.5 ZXM + 250.00"), **more)


@pytest.mark.parametrize(
    ("heading", "currency"),
    [
        ({"currency": "cad"}, "CAD"),
        ({"venue": "JSE"}, "ZAR"),
        ({"venue": "OCC", "currency": "CAD"}, "CAD"),
        ({}, "USD"),
    ],
)
def test_cash_takes_the_memos_currency_or_else_the_venues(heading, currency):
    assert read(merger(**heading)).to_json()["steps"][0]["deliverable"][2]["currency"] == currency


def test_a_memo_built_in_python_is_the_same_memo(ledger):
    built = memo(1, "2024-04-02", step("ZXM", "2024-04-10", "250.00"), venue="MX", currency="CAD")
    ledger.append(written(step("ZXM", "2024-04-10", "250.00"), currency="CAD", actions=["adjustment"]))
    assert ledger.append(built)[0].status == "duplicate"


def test_cash_that_names_a_currency_keeps_it_and_is_not_priced(ledger, contracts):
    terms = step("ZXM", "2024-04-10") | {"deliverable": [{"type": "cash", "amount": "250", "currency": "USD"}]}
    ledger.append(written(terms, currency="CAD"))
    with pytest.raises(LedgerError, match=r"cannot be priced in CAD: it delivers \$250.00"):
        contracts.price("ZXM", {}, "2024-04-10")


@pytest.mark.parametrize("venue", ["MX", "OCC"])
def test_every_answer_is_in_the_memos_currency(run, venue):
    Path("1.json").write_bytes(merger(venue=venue, currency="CAD"))
    Path("book.csv").write_text("symbol,quantity\nZXM241220C40,2\n")
    run("append", "1.json")
    for question in (
        ("terms", SERIES),
        ("price", SERIES, "--price", "ZXM=80"),
        ("exercise", SERIES, "--on", "2024-04-11"),
        ("positions", "book.csv", "--held-since", "2024-04-09"),
    ):
        text, data = (run(*question, "--as-of", "2024-04-11", *form) for form in ((), ("--json",)))
        answer = data.json[0] if isinstance(data.json, list) else data.json.get("positions", [data.json])[0]
        assert (answer["currency"], "CAD" in text.out, "$" in text.out, "USD" in data.out) == (
            "CAD",
            True,
            False,
            False,
        )
    assert "4,000.00 CAD as strike" in run("exercise", SERIES, "--on", "2024-04-11").out


def test_a_later_memo_keeps_the_currency(ledger, contracts):
    ledger.append(written(step("ZXM>ZXM1", "2024-04-10", "50 ZXM + lieu 0.5 ZXM"), currency="CAD"))
    ledger.append(paid(2, "2024-04-15", "ZXM1", "ZXM", "41.20").replace(venue="MX"))
    [terms] = contracts.terms("ZXM1", "2024-04-15")
    assert (terms.currency, str(terms.deliverable)) == ("CAD", "50 ZXM + 41.20 CAD")


def test_cash_in_lieu_in_another_currency_warns(ledger, contracts):
    payment = paid(2, "2024-04-15", "ZXM1", "ZXM", "41.20").replace(venue="MX", currency="EUR")
    ledger.append(merger(currency="CAD"), payment)
    assert "added unconverted" in " ".join(contracts.terms("ZXM1", "2024-04-15")[0].warnings)


@pytest.mark.parametrize(("places", "price"), [({}, "40.0450"), ({"places": 2}, "40.05")])
def test_a_settlement_price_goes_to_four_places(places, price):
    change = {"operation": "divide", "by": 2, **places}
    [found] = read(written(step("ZXM", "2024-04-10", kind="future", settlement_price=change))).steps
    assert str(found.settlement_price.apply(Decimal("80.09"))) == price


def test_a_determination_without_paid_names_the_key():
    held = read(written(step("ZXM1", "2024-04-02", "50 ZXM + 291.20"), event="cash_in_lieu_determined"))
    assert "`paid`" in held.problems[0].message


def test_a_eurex_series_listed_later_is_standard(ledger, contracts):
    ledger.append(sample("eurex-ratio"))
    old, new = (contracts.exercise("ZXE3241220C21", "2024-04-12", held_since=f"2024-04-{day}") for day in ("09", "11"))
    # 20.82 x 100.8476 is 2,099.647.
    assert (old.pay[0].amount, old.receive[0].quantity, old.currency) == (
        Decimal("2099.65"),
        Decimal("100.8476"),
        "EUR",
    )
    assert (new.pay[0].amount, new.receive[0].quantity, new.currency) == (2100, 100, "EUR")
