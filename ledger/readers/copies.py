"""A page that shows its memo more than once, such as a preview above the full text."""

import re
from collections.abc import Callable
from itertools import takewhile

from ledger.checks.cross_checks import problem_at
from ledger.errors import UnreadableFile
from ledger.inputs.formats.text import Text
from ledger.model.facts import differences, without_lines
from ledger.model.memo import Memo

MOST_COPIES = 10
_LONGEST_CAPTION = 200
_MAY_BE_THE_MEMOS = re.compile(
    r"(?i)[\d$=]|[a-z]\.(?!\.)|\b(?:share|unit|warrant|cash|deliver|strike|contract|settle|delay|adjust|cancel|option)"
)


def read_once(copies: list[Text], read: Callable[[Text], Memo]) -> Memo:
    """The memo that all the copies give. If they differ it is held, since nothing says which is right."""
    if len(copies) == 1:
        return read(copies[0])
    if len(copies) > MOST_COPIES:
        raise UnreadableFile(f"it shows its memo over {MOST_COPIES} times. Keep one copy")
    copies = [_without_caption(copy, copies) for copy in copies]
    whole = [copy for copy in copies if not _is_preview(copy, copies, read)]
    memo = read(whole[0])
    for copy in whole[1:]:
        memo = _compared(memo, read(copy), copy.line_at(len(copy.body.partition(" ")[0]) + 1))
    return memo


def _without_caption(copy: Text, copies: list[Text]) -> Text:
    """`Full text` or `Read more` after the words that a copy shares with another is the page's, not the memo's."""
    shared = max(_shared_length(copy.body, each.body) for each in copies if each is not copy)
    rest = copy.body[shared:]
    is_caption = shared > 0 and len(rest) < _LONGEST_CAPTION and not _MAY_BE_THE_MEMOS.search(rest.replace("...", " "))
    return copy.between(0, shared) if is_caption else copy


def _shared_length(one: str, other: str) -> int:
    """Of the whole words that both open with."""
    same = takewhile(lambda pair: pair[0] == pair[1], zip(one.split(" "), other.split(" "), strict=False))
    return len(" ".join(word for word, _ in same))


def _is_preview(copy: Text, copies: list[Text], read: Callable[[Text], Memo]) -> bool:
    """The opening of a longer copy, which is no whole memo by itself."""
    words = copy.body.rstrip(". ")
    if not any(len(each.body) > len(copy.body) and each.body.startswith(words) for each in copies):
        return False
    try:
        memo = read(copy)
    except UnreadableFile:
        return True
    return bool(memo.problems) or not memo.steps


def _compared(memo: Memo, other: Memo, line: int) -> Memo:
    changes = differences(memo, other)
    if memo.flags != other.flags:
        changes.append(f"flags: {list(memo.flags)} -> {list(other.flags)}")
    if not changes:
        # The doubts of either copy stand, each once.
        doubts = {without_lines(doubt): doubt for doubt in (*(other.doubts or ()), *(memo.doubts or ()))}
        return memo.replace(doubts=tuple(doubts.values()) or None)
    problem = problem_at(f"the memo is shown again, and the copies differ ({changes[0]}). Keep the right one", line)
    mentions = (*memo.mentions, *(root for root in other.symbols if root not in memo.symbols))
    return memo.replace(problems=(problem, *memo.problems), mentions=mentions, doubts=None)
