"""Polars is optional. Importing this module says what to install when it is absent."""

from ledger.errors import LedgerError

try:
    import polars as pl
    from polars.io.plugins import register_io_source
except ImportError:
    raise LedgerError(
        "This needs Polars. Install caledger with its polars extra (pip install '.[polars]'), or run pip install "
        "polars."
    ) from None
except RuntimeError as error:
    raise LedgerError(
        f"Polars cannot be imported ({error}). If the main thread has ended, import caledger before it does."
    ) from None

__all__ = ["EXACT", "pl", "register_io_source"]

EXACT = pl.Decimal(38, 10)
