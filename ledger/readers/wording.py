"""A way that memos say something: a pattern built from named parts, with sentences that a test runs it on."""

import re
from functools import cached_property, lru_cache
from typing import ClassVar

ANYTHING = r"[^.]{0,120}?"
"""Some words of the same sentence."""


def either(*parts: str) -> str:
    return f"(?:{'|'.join(parts)})"


def up_to(count: int) -> str:
    """That many words at most, each with its space."""
    return rf"(?:[\w'-]+ ){{0,{count}}}"


class Wording:
    """Letter case is ignored, unless a part says otherwise with (?-i:...)."""

    ALL: ClassVar[list["Wording"]] = []

    def __init__(self, *patterns: str, reads: str | tuple[str, ...], not_this: str | tuple[str, ...] = ()) -> None:
        self.patterns = patterns
        self.reads, self.not_this = ((each,) if isinstance(each, str) else each for each in (reads, not_this))
        Wording.ALL.append(self)

    @cached_property
    def regex(self) -> re.Pattern[str]:
        return re.compile(either(*self.patterns), re.I)

    def search(self, words: str) -> re.Match[str] | None:
        return _searched(self, words)

    def all_in(self, words: str) -> list[re.Match[str]]:
        return list(self.regex.finditer(words))


@lru_cache(maxsize=2048)
def _searched(wording: Wording, words: str) -> re.Match[str] | None:
    """Each of a memo's contracts asks the same of the same sentences."""
    return wording.regex.search(words)
