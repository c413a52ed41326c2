"""The log: eventsourcing's recorders on SQLite or PostgreSQL, with sources and a hash chain."""
