"""Events that no current route would store, written behind the ledger's back with a sound hash chain."""

import hashlib
import json

from eventsourcing.persistence import StoredEvent

from ledger import Ledger
from ledger.store.backend import Batch


def sealed(topic, fields):
    body = json.dumps(fields, separators=(",", ":"))
    digest = hashlib.sha256(f"{topic}\n{body}".encode()).hexdigest()
    return f'{{"hash":"{digest}",{body[1:]}'


def store_unchecked(db, memo_id, topic="caledger.effective", format=1, **reading):
    with Ledger.open(db) as ledger:
        head = ledger._log.head()
        last = [each.recorded_at.isoformat() for each in ledger.log()][-1:]
        fields = {
            "format": format,
            "position": head.position + 1,
            "previous": head.hash,
            "originator_id": memo_id,
            "originator_version": 1,
            "recorded_at": last[0] if last else "2026-01-01T00:00:00Z",
            "recorded_by": "keeper",
            **reading,
        }
        event = StoredEvent(memo_id, 1, topic, sealed(topic, fields).encode())
        ledger._log.backend.store([Batch(head.position + 1, [event], {})])
