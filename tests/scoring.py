"""Put a whole history's questions to a ledger, and compare the answers with those fixed beforehand.

A history is a folder of memos as text, with `questions.json`. tests/whole_histories/README.md gives the format.
"""

import json
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from ledger import Ledger, LedgerError
from projections import Contracts


@dataclass
class Verdict:
    question: dict
    differences: list[str]
    warnings: list[str]

    @property
    def outcome(self):
        if self.question.get("warn") and not self.warnings:
            return "wrong and silent"
        if self.differences:
            return "wrong with a warning" if self.warnings else "wrong and silent"
        return "right with a warning" if self.warnings and not self.question.get("warn") else "right"


def verdicts(history, ledger_path):
    with Ledger.open(ledger_path, create=True) as ledger:
        ledger.append(*sorted(history.glob("*.txt")))
        contracts = Contracts(ledger)
        return [verdict(contracts, question) for question in json.loads((history / "questions.json").read_text())]


def verdict(contracts, question):
    try:
        found, warnings = ASK[question["ask"]](contracts, question)
    except LedgerError as error:
        return Verdict(question, ["refused"] if question["expect"] else [], [str(error)])
    differences = [
        f"{key}: {found[key]}, not {expected}"
        for key, expected in question["expect"].items()
        if comparable(found[key]) != comparable(in_full(expected, key, found))
    ]
    return Verdict(question, differences, list(warnings))


def in_full(expected, key, found):
    """A question may say "all" for the parts. Of the days of release, it may give only some."""
    if key in ("delayed", "broker") and "all" in expected:
        return found["parts"]
    if key == "released":
        every = dict.fromkeys(found["parts"], expected["all"]) if "all" in expected else {}
        return found[key] | every | {part: day for part, day in expected.items() if part != "all"}
    if key == "price":
        return Decimal(expected).quantize(Decimal("0.01"), ROUND_HALF_UP)
    if key == "on_time":
        return found["parts"] if "all" in expected else {*found[key], *expected}
    return expected


def comparable(value):
    if isinstance(value, dict):
        return {key: comparable(each) for key, each in value.items()}
    if isinstance(value, list | set | tuple):
        return sorted(map(comparable, value), key=str)
    if isinstance(value, Decimal) or (isinstance(value, str) and value.replace(".", "", 1).isdigit()):
        return Decimal(value)
    return value if value is None or isinstance(value, bool) else str(value)


def clocks(question):
    return {key: question[key] for key in ("as_of", "known_on", "held_since") if key in question}


def ask_terms(contracts, question):
    found = contracts.terms(question["symbol"], **clocks(question))
    terms = next((each for each in found if each.kind == "option"), found[0])
    deliverable = terms.deliverable
    unlisted = {each.name for each in deliverable.unlisted}
    by_part = [("unlisted" if each.part in unlisted else each.part, each) for each in terms.settlement_by_part or ()]
    delayed = {part for part, each in by_part if each.state == "delayed"}
    broker = {part for part, each in by_part if each.method == "broker_to_broker"}
    answer = {
        "symbol": terms.symbol,
        "shares": {each.symbol: each.quantity for each in deliverable.securities},
        "unlisted": [each.quantity for each in deliverable.unlisted],
        "fractions": {each.symbol: each.quantity for each in deliverable.fractions},
        "cash": deliverable.cash,
        "pending": any(each.type == "pending" for each in deliverable),
        "parts": {part for part, _ in by_part} - {"strike"} or {"all"},
        "delayed": delayed - {"strike"},
        "broker": broker - {"strike"},
        "strike": terms.strike,
        "contracts": terms.contracts,
        "expiry": terms.expiry,
    }
    return answer, terms.warnings


def ask_exercise(contracts, question):
    exercise = contracts.exercise(question["symbol"], question["on"], **clocks(question))
    legs = [*exercise.pay, *exercise.receive]
    answer = {
        "symbol": exercise.symbol,
        "shares": {leg.symbol: leg.quantity for leg in legs if leg.type == "security"},
        "unlisted": [leg.quantity for leg in legs if leg.type == "unlisted"],
        "total_cash": exercise.total_cash if any(part_of(leg) == "cash" for leg in legs) else Decimal(0),
        "parts": {part_of(leg) for leg in legs} - {"strike"},
        "released": {part_of(leg): leg.released for leg in legs if leg.delayed},
        "on_time": {part for leg in legs if not leg.delayed for part in parts_of(leg)},
        "broker": {part_of(leg) for leg in legs if leg.method} - {"strike"},
    }
    return answer, doubts_of(exercise)


def part_of(leg):
    if leg.type == "security":
        return leg.symbol
    return leg.type if leg.type in ("unlisted", "strike") else "cash"


def parts_of(leg):
    return ("cash", "strike") if leg.type == "net_cash" else (part_of(leg),)


def ask_price(contracts, question):
    value = contracts.price(question["symbol"], question["prices"], **clocks(question))
    by_instruction = any(caveat.code == "instruction" for caveat in value.caveats)
    return {"price": value.price, "by_instruction": by_instruction}, doubts_of(value)


def doubts_of(answer):
    """Two caveats state a fact that the question asks about, and cast no doubt."""
    return [caveat.message for caveat in answer.caveats if caveat.code not in ("instruction", "broker_to_broker")]


def ask_upcoming(contracts, question):
    """The command also says on stderr that a memo is held or lacking, even when it lists nothing."""
    asked = {"symbols": [question["symbol"]], "as_of": None, "known_on": None, "recorded_at": None} | clocks(question)
    found = contracts.upcoming(**asked)
    warnings = [warning for each in found for warning in each.warnings]
    warnings += [caveat.message for caveat in contracts._caveats(**asked) if caveat.code in ("held", "lacking")]
    return {"memos": [each.memo for each in found]}, list(dict.fromkeys(warnings))


ASK = {"terms": ask_terms, "exercise": ask_exercise, "price": ask_price, "upcoming": ask_upcoming}
