"""The full-text index of subjects. It has every reading, so a search leaves out those that are superseded."""

import sqlite3

from projections.tables import schema


def rebuild(connection: sqlite3.Connection) -> None:
    _drop(connection)
    schema.database(connection).table("readings").enable_fts(["subject"])


def catch_up(connection: sqlite3.Connection, after: int) -> None:
    insert = "INSERT INTO readings_fts (rowid, subject) SELECT position, subject FROM readings WHERE position > ?"
    connection.execute(insert, [after])


def differs(stored: sqlite3.Connection, fresh: sqlite3.Connection) -> bool:
    """By the readings indexed and the number of words in each. The rest is laid out by the order of writing."""
    select = "SELECT id, sz FROM readings_fts_docsize ORDER BY id"
    return stored.execute(select).fetchall() != fresh.execute(select).fetchall()


def _drop(connection: sqlite3.Connection) -> None:
    try:
        schema.drop(connection, "readings_fts")
    except sqlite3.DatabaseError as error:
        if "vtable constructor failed" not in str(error) and "no such table" not in str(error):
            raise
        # SQLite opens an index to drop it, and cannot open one that has lost a part. The entry owns no pages.
        connection.execute("PRAGMA writable_schema = ON")
        try:
            connection.execute("DELETE FROM sqlite_master WHERE name = 'readings_fts' AND rootpage = 0")
        finally:
            connection.execute("PRAGMA writable_schema = RESET")
    for part in schema.FULL_TEXT_PARTS:
        schema.drop(connection, part)
