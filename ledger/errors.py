"""Errors a user can act on. Each message says where, what, and what to do next."""


class LedgerError(Exception):
    """Base of every error that caledger raises on purpose."""


class UnreadableFile(LedgerError):
    """A file is not what it was given as: not a memo, not a position book, not a backup."""


class StoreUnavailable(LedgerError):
    """The ledger is missing, unreachable, read-only, full, foreign or of a newer format."""


class DamagedLog(LedgerError):
    """A stored event or source is not what was written."""


class UnknownContract(LedgerError):
    """No known memo has put this adjusted root in force."""


class MemoChanged(LedgerError):
    """The memo was corrected or retracted after the caller last saw it."""
