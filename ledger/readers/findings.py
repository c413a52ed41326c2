"""What a reader could not read, collected with its lines."""

from ledger.checks.cross_checks import problem_at
from ledger.inputs.formats.text import Text
from ledger.model.memo import Problem

_MOST = 20


class Findings:
    def __init__(self, text: Text) -> None:
        self._text = text
        self._found: dict[Problem, None] = {}

    def add(self, message: str, *offsets: int) -> None:
        if len(self._found) < _MOST:
            self._found[problem_at(message, *map(self._text.line_at, offsets))] = None

    def quote(self, offset: int) -> str:
        """The rest of the line at `offset`, short enough for a message."""
        words = self._text.body[offset : offset + 71].split("\n")[0]
        return repr(words[:70] + "..." * (len(words) > 70))

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(self._found)


class Unreadable(ValueError):
    """A value that is there and cannot be understood."""

    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset
