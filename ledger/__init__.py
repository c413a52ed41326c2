"""The write side of caledger: read memos, and keep them in an append-only log."""

from importlib import import_module
from typing import TYPE_CHECKING

from ledger.api import Ledger, read
from ledger.errors import DamagedLog, LedgerError, MemoChanged, StoreUnavailable, UnknownContract, UnreadableFile
from ledger.intake.decide import Outcome
from ledger.model.deliverable import (
    Cash,
    CashInLieu,
    CashPart,
    Component,
    Deliverable,
    Formula,
    Pending,
    Security,
    Unlisted,
)
from ledger.model.events import SourceRef
from ledger.model.memo import (
    Acceleration,
    AutomaticExercise,
    Expected,
    ListedSeries,
    Memo,
    PriceChange,
    Problem,
    Recap,
    SettlementChange,
    Step,
    TableRow,
)

__version__ = "0.1.0"

__all__ = [
    "Acceleration",
    "AutomaticExercise",
    "Cash",
    "CashInLieu",
    "CashPart",
    "Component",
    "Copied",
    "DamagedLog",
    "Deliverable",
    "Dossier",
    "Evidence",
    "Expected",
    "Formula",
    "Ledger",
    "LedgerError",
    "ListedSeries",
    "LogEntry",
    "Memo",
    "MemoChanged",
    "Outcome",
    "Pending",
    "PriceChange",
    "Problem",
    "Recap",
    "Security",
    "SettlementChange",
    "SourceLine",
    "SourceRef",
    "Step",
    "StoreUnavailable",
    "TableRow",
    "UnknownContract",
    "Unlisted",
    "UnreadableFile",
    "read",
]

# These are loaded on first use, so that a question does not pay for the readers at start-up.
_LAZY = {
    "Copied": "ledger.store.archive",
    "Dossier": "ledger.intake.dossier",
    "Evidence": "ledger.intake.dossier",
    "LogEntry": "ledger.intake.dossier",
    "SourceLine": "ledger.intake.dossier",
}

if TYPE_CHECKING:
    from ledger.intake.dossier import Dossier, Evidence, LogEntry, SourceLine
    from ledger.store.archive import Copied
else:
    # Hidden from type checkers, which would otherwise accept any misspelled name.
    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
