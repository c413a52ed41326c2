"""The table of memos that an index lists or a memo cites, and that the ledger does not hold.

It is kept, and not worked out when asked, because finding the few that are lacking means looking at all that are not.
"""

import json
import sqlite3

LISTED = (
    "listed CROSS JOIN evidence ON evidence.position = listed.position AND evidence.superseded_at IS NULL "
    "AND kinds NOT IN ('', 'notice', 'pricing')"
)
"""The adjusting memos in the indexes in force. A list of prices adjusts nothing."""
CITED = "citations CROSS JOIN readings ON readings.position = citations.position AND readings.superseded_at IS NULL"
"""The citations of the readings in force."""

_FILL = f"""
    INSERT INTO lacking SELECT venue, memo, min(published) FROM (
        SELECT 'OCC' AS venue, memo, published FROM {LISTED} WHERE {{listed}}
        UNION ALL SELECT citations.venue, cited, published FROM {CITED} WHERE {{cited}}
    ) AS wanted
    WHERE NOT EXISTS (
        SELECT 1 FROM readings WHERE memo = wanted.memo AND venue = wanted.venue AND superseded_at IS NULL
    )
    GROUP BY venue, memo
"""
_AMONG = "IN (SELECT value FROM json_each(?1))"
_OF_READINGS = (
    f"SELECT memo FROM readings WHERE position {_AMONG} UNION SELECT cited FROM citations WHERE position {_AMONG}"
)
_OF_INDEXES = (
    "SELECT memo FROM evidence CROSS JOIN listed USING (position) "
    "WHERE type = 'indexed' AND (position > ?1 OR superseded_at > ?1)"
)


def rebuild(connection: sqlite3.Connection) -> None:
    connection.execute(_FILL.format(listed="true", cited="true"))


def catch_up(connection: sqlite3.Connection, after: int, readings: list[int]) -> None:
    """Look again at each number that these readings have or cite, and that an index which came or went lists."""
    rows = (*connection.execute(_OF_READINGS, [json.dumps(readings)]), *connection.execute(_OF_INDEXES, [after]))
    numbers = [json.dumps([number for (number,) in rows])]
    connection.execute(f"DELETE FROM lacking WHERE memo {_AMONG}", numbers)
    connection.execute(_FILL.format(listed=f"memo {_AMONG}", cited=f"cited {_AMONG}"), numbers)
