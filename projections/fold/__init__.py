"""The fold: memos in, each contract's history out. It does no I/O. Start at `pipeline.py`."""
