"""The projection's SQLite tables: their schema, and keeping them level with the log."""
