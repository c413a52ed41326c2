"""The page of a memo: its source beside its reading, and its events. And the original file, as a download."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from flask import Blueprint, Response, abort, make_response, render_template

from ledger import DamagedLog, LedgerError, StoreUnavailable
from ledger.intake.dossier import Dossier
from ledger.model.moments import to_moment
from projections.web.site import as_json, given, site, wants_json

pages = Blueprint("memo", __name__)

_DOCUMENT_SUFFIXES = {".txt", ".pdf", ".json", ".csv", ".tsv", ".xml", ".xls", ".xlsx", ".eml", ".htm", ".html"}
"""A memo can be appended under any name, but a download must not be one that runs when it is opened."""


@pages.get("/memos/<venue>/<path:number>")
def show(venue: str, number: str) -> Response:
    dossier = _dossier(venue, number)
    if wants_json():
        return as_json(dossier)
    return make_response(render_template("memo.html", dossier=dossier, recorded_at=given("recorded_at")))


@pages.get("/sources/<venue>/<path:number>")
def source(venue: str, number: str) -> Response:
    dossier = _dossier(venue, number)
    with _or_not_found(f"{dossier.venue} #{dossier.memo} was appended with no document, so there is none to download."):
        content = site().ledger.source(number, venue=venue, recorded_at=given("recorded_at"))
    disposition = f'attachment; filename="{_file_name(dossier, content)}"'
    return Response(content, mimetype="application/octet-stream", headers={"Content-Disposition": disposition})


def _dossier(venue: str, number: str) -> Dossier:
    recorded_at = given("recorded_at")
    moment = to_moment(recorded_at) if recorded_at else None
    when = f" as it was recorded at {recorded_at}" if recorded_at else ""
    with _or_not_found(f"The ledger{when} has no {venue} memo {number}. Check the number, or append the memo."):
        return site().ledger.show(number, venue=venue, recorded_at=moment)


@contextmanager
def _or_not_found(cause: str) -> Iterator[None]:
    try:
        yield
    except (DamagedLog, StoreUnavailable):
        raise
    except LedgerError:
        abort(404, cause)


def _file_name(dossier: Dossier, content: bytes) -> str:
    """OCC-41556.pdf. Of the name that it was appended under, only a known suffix is kept."""
    sha256 = hashlib.sha256(content).hexdigest()
    names = (event.source.name for event in dossier.events if event.source and event.source.sha256 == sha256)
    suffix = PurePosixPath(next(names, "")).suffix.lower()
    stem = re.sub(r"[^A-Za-z0-9]+", "-", f"{dossier.venue}-{dossier.memo}")
    return stem + (suffix if suffix in _DOCUMENT_SUFFIXES else ".bin")
