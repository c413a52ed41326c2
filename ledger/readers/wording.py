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


class Cued:
    """A pattern that is tried only on text with one of the words that it `needs`, as most text has none.

    They are in small letters, with | between them. A test proves that every match holds one.
    Without the cues, appending text memos takes a little over a tenth more CPU time.
    """

    ALL: ClassVar[list["Cued"]] = []

    def __init__(self, pattern: str, needs: str) -> None:
        self.pattern, self.needs = pattern, needs.split("|")
        Cued.ALL.append(self)

    @cached_property
    def regex(self) -> re.Pattern[str]:
        return re.compile(self.pattern)

    def may_match(self, words: str) -> bool:
        return any(map(_lowered(words).__contains__, self.needs))

    def search(self, words: str) -> re.Match[str] | None:
        return _searched(self, words) if self.may_match(words) else None

    def all_in(self, words: str) -> list[re.Match[str]]:
        return list(self.regex.finditer(words)) if self.may_match(words) else []


class Wording(Cued):
    """Letter case is ignored, unless a part says otherwise with (?-i:...)."""

    def __init__(
        self, *patterns: str, reads: str | tuple[str, ...], not_this: str | tuple[str, ...] = (), needs: str = ""
    ) -> None:
        super().__init__(f"(?i){either(*patterns)}", needs)
        self.reads, self.not_this = ((each,) if isinstance(each, str) else each for each in (reads, not_this))


_lowered = lru_cache(maxsize=256)(str.lower)


@lru_cache(maxsize=2048)
def _searched(cued: Cued, words: str) -> re.Match[str] | None:
    """Each of a memo's contracts asks the same of the same sentences."""
    return cued.regex.search(words)
