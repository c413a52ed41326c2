import tomllib
from decimal import Decimal

import pytest
from stories import PROJECT, SAMPLES, sample

from ledger import Ledger, UnknownContract, read
from projections import Contracts

EXPECTED = tomllib.loads((PROJECT / "tests/expected_terms.toml").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def every_kind(tmp_path_factory):
    with Ledger.open(tmp_path_factory.mktemp("kinds") / "ledger.db") as ledger:
        assert {each.status for each in ledger.append(SAMPLES / "kinds", SAMPLES / "venues")} == {"appended"}
        yield Contracts(ledger)


def worded(part):
    if part.type == "cash":
        return f"cash {part.amount}"
    return (
        "pending" if part.type == "pending" else f"{'lieu ' * (part.type != 'security')}{part.quantity} {part.symbol}"
    )


@pytest.mark.parametrize("check", EXPECTED["check"], ids=lambda check: f"{check['sample']}-{check['symbol']}")
def test_each_kind_folds_to_its_expected_terms(every_kind, check):
    question = {key: check[key] for key in ("symbol", "as_of", "held_since", "known_on", "kind") if key in check}
    if check.get("unknown"):
        with pytest.raises(UnknownContract):
            every_kind.terms(**question)
        return
    [terms] = every_kind.terms(**question)
    found = {
        "root": terms.symbol,
        "basis": terms.basis,
        "deliverable": list(map(worded, terms.deliverable)),
        "settlement": terms.settlement.state,
        "method": terms.settlement.method,
        "upcoming": [each.memo for each in terms.upcoming],
        **{key: getattr(terms, key) for key in ("multiplier", "strike", "contracts", "expiry")},
    }
    expected = {key: value for key, value in check.items() if key not in (*question, "sample")}
    expected |= {key: Decimal(expected[key]) for key in ("multiplier", "strike", "contracts") if key in expected}
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("noted", EXPECTED["noted"], ids=lambda noted: noted["sample"])
def test_a_memo_with_no_bearing_on_terms_is_noted(noted):
    memo = read(sample(noted["sample"]))
    assert (memo.event, memo.steps, memo.problems) == ("noted", (), ())


def test_every_sample_says_that_it_is_not_the_published_memo():
    for path in [*SAMPLES.rglob("*.txt"), *SAMPLES.rglob("*.json")]:
        opening = path.read_text(encoding="utf-8")[:300].lower()
        assert "reconstruction" in opening or "fictional" in opening, path
