"""A pattern is skipped on text that lacks its cues. That is safe only if it cannot match without one."""

from re import _parser

import pytest

from ledger.readers import document  # noqa: F401 (loads every reader's patterns)
from ledger.readers.wording import Cued


def uncued(pattern, cues, endings=frozenset({""})):
    """The letters that a way through the pattern can end in without having spelled a cue. Empty if none can."""
    for operation, argument in pattern:
        match operation.name:
            case "LITERAL":
                spelled = {ending + chr(argument).lower() for ending in endings}
                endings = {each for each in spelled if not each.endswith(cues)}
            case "SUBPATTERN":
                endings = uncued(argument[-1], cues, endings)
            case "BRANCH":
                endings = {ending for branch in argument[1] for ending in uncued(branch, cues, endings)}
            case "ASSERT" if not uncued(argument[1], cues):
                endings = set()
            case "MAX_REPEAT" | "MIN_REPEAT" if argument[0] and not uncued(argument[2], cues, endings):
                endings = set()
            case _:
                endings = {""} if endings else endings
    return endings


@pytest.mark.parametrize("cued", [each for each in Cued.ALL if all(each.needs)], ids=lambda cued: cued.needs[0])
def test_every_match_holds_a_cue(cued):
    assert uncued(_parser.parse(cued.pattern), tuple(cued.needs)) == set()


@pytest.mark.parametrize("pattern", ["delay|defer|hold", "(?:delay)? it", r"de\w+lay", "(?!delay)"])
def test_a_pattern_that_can_match_without_a_cue_is_noticed(pattern):
    assert uncued(_parser.parse(pattern), ("delay", "defer")) != set()
