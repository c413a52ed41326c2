"""Polars is optional. Importing this module says what to install when it is absent."""

from ledger.errors import LedgerError

try:
    import polars as pl
except ImportError:
    raise LedgerError(
        "This needs Polars. Install caledger with its polars extra (pip install '.[polars]'), or run pip install "
        "polars."
    ) from None

__all__ = ["EXACT", "pl"]

EXACT = pl.Decimal(38, 10)
