"""Short ways to write the memos of a test. All issuers here are fictional."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import postgres

from ledger import Memo

PROJECT = Path(__file__).parent.parent
SAMPLES = PROJECT / "samples"
SHARED = PROJECT.parent / "shared"
COMMAND = [sys.executable, str(PROJECT / "cli.py")]


def sample(stem):
    [path] = SAMPLES.rglob(f"{stem}*")
    return path


def edited(stem, old, new, count=-1):
    text = sample(stem).read_text(encoding="utf-8")
    assert old in text
    return text.replace(old, new, count).encode()


def delivers(words):
    """`52 ZB + lieu 0.6 ZB + $2944.00 + pending` as components."""
    parts = []
    for item in words.split(" + ") if words else ():
        match item.split():
            case ["lieu", quantity, symbol]:
                parts.append({"type": "cash_in_lieu", "symbol": symbol, "quantity": quantity})
            case [quantity, symbol]:
                parts.append({"type": "security", "symbol": symbol, "quantity": quantity})
            case ["pending"]:
                parts.append({"type": "pending", "description": "what non-electing holders get"})
            case [cash]:
                parts.append({"type": "cash", "amount": cash.removeprefix("$")})
    return parts


def step(move, effective, deliverable=None, **terms):
    old, _, new = move.partition(">")
    stated = {} if deliverable is None else {"deliverable": delivers(deliverable)}
    return {"symbols": {old: new or old}, "effective": effective, **stated, **terms}


def memo(number, published, *steps, event="effective", action="adjustment", venue="OCC", **more):
    fields = {"venue": venue, "number": str(number), "published": published, "event": event}
    return Memo.model_validate({**fields, "actions": [action], "steps": steps, **more})


def split(number, published, root, effective, by=2, **more):
    terms = {"contract_factor": by, "strike": {"operation": "divide", "by": by}}
    return memo(number, published, step(root, effective, **terms), action="split", **more)


def dividend(number, published, root, effective, amount, **more):
    terms = step(root, effective, strike={"operation": "subtract", "by": amount})
    return memo(number, published, terms, action="special_dividend", **more)


def paid(number, published, root, symbol, amount, **terms):
    payment = step(root, published, paid=[{"symbol": symbol, "amount": amount}], **terms)
    return memo(number, published, payment, event="cash_in_lieu_determined", action="cash_in_lieu")


def process(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, check=False, timeout=120, **options)


def execute(db, *statements):
    """Run SQL on either store, behind the ledger's back."""
    if "://" in db:
        postgres.execute(db, *statements)
        return
    with closing(sqlite3.connect(db, isolation_level=None)) as connection:
        for statement in statements:
            connection.execute(statement)


def memo_files(folder, numbers):
    """For each number, a JSON memo that moves a root of its own in two steps."""
    Path(folder).mkdir()
    for number in numbers:
        root = root_for(number)
        steps = step(root, "2022-03-02", "5 ZB + lieu 0.5 ZB"), step(f"{root}>{root}1", "2022-03-03")
        Path(folder, f"{number:05}.json").write_text(memo(number, "2022-03-01", *steps).model_dump_json())
    return folder


def root_for(number):
    return "Z" + "".join(chr(ord("A") + int(digit)) for digit in str(number))
