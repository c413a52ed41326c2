"""The reader of OCC information memos: labels, fields, steps, cross-checks."""
