"""The write side of caledger: read memos, and keep them in an append-only log."""

from ledger.api import Ledger, read
from ledger.errors import DamagedLog, LedgerError, StoreUnavailable, UnknownContract, UnreadableFile
from ledger.model.memo import Memo

__all__ = [
    "DamagedLog",
    "Ledger",
    "LedgerError",
    "Memo",
    "StoreUnavailable",
    "UnknownContract",
    "UnreadableFile",
    "read",
]
