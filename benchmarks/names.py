"""Put every plain issuer of a listing through a split, a reverse split and a merger, as target and as acquirer.

    python benchmarks/names.py nasdaq-listed.csv

The file has the columns Symbol and Security Name, as in Nasdaq's directory. Only its names are used: the symbols and
figures are invented. The exit status is 1 if any memo is misread, or if 1 in 1,000 is held, doubted or refused.
"""

import argparse
import csv
import re
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from named_memos import MEMOS, verdict

VERDICTS = ("right", "wrong", "held", "doubted", "refused")
NOT_PLAIN = re.compile(r"(?i)warrant|\bright|\bunit|preferred|preference|notes")


def plain_issuers(listing: Path) -> list[str]:
    """The names of the shares and funds: `Zed Inc.` from `Zed Inc. - Common Stock`, and nothing from its warrants."""
    with listing.open(encoding="utf-8-sig", newline="") as file:
        securities = [row["Security Name"].partition(" - ") for row in csv.DictReader(file)]
    return [issuer.strip() for issuer, _, kind in securities if issuer.strip() and not NOT_PLAIN.search(kind)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("listing", type=Path)
    parser.add_argument("--capitals", action="store_true", help="write the names in capitals, as older memos do")
    arguments = parser.parse_args()
    try:
        names = plain_issuers(arguments.listing)
    except (OSError, KeyError, UnicodeError) as error:
        parser.error(f"{arguments.listing} is not a listing with a Security Name column: {error}")
    total: Counter[str] = Counter()
    for kind in MEMOS:
        counts: Counter[str] = Counter()
        for name in names:
            outcome, detail = verdict(kind, name.upper() if arguments.capitals else name)
            counts[outcome] += 1
            if outcome != "right":
                print(f"  {outcome}: {name}: {detail}", file=sys.stderr)
        print(f"{kind:16}", *(f"{counts[each]:6} {each}" for each in VERDICTS), flush=True)
        total += counts
    print(f"{'all':16}", *(f"{total[each]:6} {each}" for each in VERDICTS))
    return int(bool(total["wrong"]) or (total.total() - total["right"]) * 1000 >= total.total())


if __name__ == "__main__":
    sys.exit(main())
