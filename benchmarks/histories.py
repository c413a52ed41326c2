"""Score a round of whole histories, written as text with their answers fixed beforehand.

    python benchmarks/histories.py FOLDER

Each folder in FOLDER is one history; tests/whole_histories/README.md gives the format. Every answer that is not plainly
right is listed on stderr. The exit status is 1 if any is wrong with no warning.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from scoring import verdicts

OUTCOMES = ("right", "right with a warning", "wrong with a warning", "wrong and silent")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    counts: Counter[str] = Counter()
    for questions in sorted(parser.parse_args().folder.glob("*/questions.json")):
        with tempfile.TemporaryDirectory() as scratch:
            for verdict in verdicts(questions.parent, Path(scratch, "ledger.db")):
                counts[verdict.outcome] += 1
                if verdict.outcome != "right":
                    asked = " ".join(str(value) for key, value in verdict.question.items() if key != "expect")
                    lines = [*verdict.differences, *(f"warning: {each}" for each in verdict.warnings)]
                    print(f"{questions.parent.name}: {asked}: {verdict.outcome}", *lines, sep="\n    ", file=sys.stderr)
    print(f"{counts.total()} answers:", ", ".join(f"{counts[each]} {each}" for each in OUTCOMES))
    return int(bool(counts["wrong and silent"]))


if __name__ == "__main__":
    sys.exit(main())
