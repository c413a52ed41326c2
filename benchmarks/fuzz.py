"""Fuzz the readers and the fold for a fixed time, then check that awkward text costs linear time.

    python benchmarks/fuzz.py --seconds 120 --seed 1

A crash or a read of over two seconds is saved under --out, and makes the exit status 1.
"""

import argparse
import random
import re
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path

from ledger import Ledger, LedgerError, read
from projections import Contracts

PROJECT = Path(__file__).parent.parent
sys.path.insert(0, str(PROJECT / "tests"))

TOKENS = [
    *("0", "0.00", "99999999999999", "1e9", "-1", ".", "٣", "²", "13/45/2020", "2/30/21", "???", "1)", "2)", "(", ")"),
    *("$", "=", "+", "/", "\n", "\f", "***", "«", "»", "<li>", "\x00", "\ud800", "0 For 0", "Date:", "Subject:", "A"),
    *("Cash in lieu of", "changes to", "CUSIP:", "Per Contract:", "Multiplier:", "null", "[]", "{}", '""', "#12345"),
]
REPEATED = [
    *(
        "A",
        "A ",
        "A/",
        "1",
        "1 ",
        "1.00 ",
        "1,",
        "(",
        "(A) ",
        "1) ",
        "$1 ",
        "= ",
        "A = 1 + ",
        "* ",
        "<",
        "<a ",
        "[",
        "\n",
    ),
    *("delay ", "deliverable is ", "strike reduced ", "adjusted on ", "1.00\n", "A\n", "A1/", "Memo #12345 ", "\\"),
    *(
        "factor 1 / ",
        "1. Futures\n",
        "C 1/1/20 1\n",
        "1A A C 1/1/2030 1\n",
        "settle ",
        "cash ",
        "A: 1% ",
        "> ",
        "date ",
    ),
    *("ZXHI\nWords.\n", "A = A\n", "0.5 x $1 = $0.50\n", "adjusted on 1/1/20 deliverable became $1 Cash. "),
]


def seeds() -> list[bytes]:
    from forms import FORMS

    paths = sorted(path for path in (PROJECT / "samples").rglob("*.*") if path.suffix != ".md")
    texts = [path.read_text(encoding="utf-8") for path in paths]
    as_json = [read(path).model_dump_json(exclude_none=True, indent=1).encode() for path in paths[::3]]
    return [*map(str.encode, texts), *as_json, *(form(text) for form in FORMS.values() for text in texts[:60:25])]


def mutated(data: bytes, others: list[bytes], chance: random.Random) -> bytes:
    for _ in range(chance.randint(1, 4)):
        words = list(re.finditer(rb"[\w.,/]+", data))
        start, end = chance.choice(words).span() if words else (0, 0)
        token = chance.choice(TOKENS).encode(errors="surrogatepass")
        line = chance.choice(chance.choice(others).split(b"\n"))
        data = chance.choice(
            [
                data[:start] + token + data[end:],
                data[:start] + token + data[start:],
                data[:start] + line + b"\n" + data[start:],
                data[:start] + data[start + chance.randint(1, 120) :],
                data[:end] + data[start:],
            ]
        )
    return data


def exercise(data: bytes, ledger: Ledger, number: int) -> None:
    with suppress(LedgerError):
        memo = read(data)
        ledger.append(memo.replace(number=str(number)))
        contracts = Contracts(ledger)
        for root in memo.symbols[:2]:
            contracts.history(root, known_on="latest")
            contracts.terms(f"{root}400120C50", held_since="2000-01-03", known_on="latest")


def fuzz(seconds: float, seed: int, out: Path) -> int:
    chance, corpus, deadline = random.Random(seed), seeds(), time.monotonic() + seconds
    count, faults = 0, set()
    while time.monotonic() < deadline:
        with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "ledger.db")) as ledger:
            for _ in range(100):
                data, started, count = mutated(chance.choice(corpus), corpus, chance), time.monotonic(), count + 1
                try:
                    exercise(data, ledger, count)
                    fault = "slow" if time.monotonic() - started > 2 else None
                except Exception as error:
                    where = [
                        frame for frame in traceback.extract_tb(error.__traceback__) if str(PROJECT) in frame.filename
                    ][-1]
                    fault = f"{type(error).__name__} at {Path(where.filename).name}:{where.lineno}"
                if fault and fault not in faults:
                    faults.add(fault)
                    (out / f"fuzz-{seed}-{count}").write_bytes(data)
                    print(f"{fault}: {out}/fuzz-{seed}-{count}")
    print(f"{count} inputs, {len(faults)} faults")
    return len(faults)


def seconds_to_read(text: str) -> float:
    started = time.process_time()
    with suppress(LedgerError):
        read(text.encode())
    return time.process_time() - started


def growth() -> int:
    """Four times the text should take about four times as long; a quadratic reader takes sixteen."""
    places = [
        (next((PROJECT / "samples").rglob(stem)).read_text(encoding="utf-8"), marker)
        for stem, marker in [
            ("split-whole*", "Option Symbol"),
            ("split-whole*", "155.00"),
            ("occ-49608*", "The fraction"),
            ("occ-49608*", "2) $850.85"),
            ("flex-consolidation-single*", "Name"),
            ("jse-460*", "Each holder"),
        ]
    ] + [("<html><p>#12345</p>", "</p>")]
    worst, faults = 0.0, 0
    for token in REPEATED:
        for text, marker in places:
            small, large = (
                seconds_to_read(text.replace(marker, token * (size // len(token)) + marker, 1))
                for size in (10_000, 40_000)
            )
            if large > 0.2 and large > 9 * small:
                faults += 1
                print(f"{token!r} before {marker!r}: {small:.2f} s, then {large:.2f} s")
            worst = max(worst, large)
    print(
        f"{len(REPEATED) * len(places)} awkward texts of 40,000 characters, slowest {worst:.2f} s, {faults} not linear"
    )
    return faults


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path(tempfile.gettempdir()))
    parser.add_argument("--no-growth", action="store_true")
    options = parser.parse_args()
    sys.exit(bool(fuzz(options.seconds, options.seed, options.out) + (0 if options.no_growth else growth())))
