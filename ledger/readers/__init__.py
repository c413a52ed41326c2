"""Readers: documents in, memos out. They never touch the log."""
