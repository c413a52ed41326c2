"""Telling a database's URL from a file's name, however it is mistyped, so that its password is never repeated."""

import os
import re

from ledger.errors import LedgerError

# A colon and then an @ mark `user:password@host`, whatever became of the `://`. A drive or a time of day is neither.
_CREDENTIALS = re.compile(r"(?<!^[a-z])(?:(?<!\d):|:(?!\d)).*@|password\s*=", re.I | re.S)
_SCHEME = re.compile(r"://|^postgres(?:ql)?:", re.I)
HIDDEN = "<a database URL>"


def is_url(location: str) -> bool:
    if _SCHEME.search(location):
        return True
    return bool(_CREDENTIALS.search(location)) and not os.path.lexists(location)


def shown(location: str) -> str:
    """The text, unless it may hold a password."""
    return HIDDEN if is_url(location) else location


def location_of(given: str | os.PathLike[str]) -> str:
    """A ledger's location as text. A URL that has been through `Path` gets its second slash back."""
    location = os.fspath(given)
    return location if isinstance(given, str) else re.sub(r"^(postgres(?:ql)?:/)(?!/)", r"\1/", location)


def check_is_file(given: str | os.PathLike[str]) -> None:
    if is_url(os.fspath(given)):
        raise LedgerError("A URL was given where a file or a name belongs. A ledger's URL goes in --db or CALEDGER_DB.")
