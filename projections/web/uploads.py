"""Appending the files that a browser sent, as `caledger append` would from a folder."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from werkzeug.datastructures import FileStorage

from ledger import Ledger, StoreUnavailable
from ledger.intake.decide import Outcome

_NAME_BYTES = 200


def append_uploads(ledger: Ledger, files: Sequence[FileStorage]) -> list[Outcome]:
    try:
        with TemporaryDirectory(prefix="caledger-") as folder:
            # Two files can have one name, so each has a folder of its own.
            paths = [_saved(file, Path(folder, str(number))) for number, file in enumerate(files)]
            return [_without_folder(outcome, folder) for outcome in ledger.append(*paths)]
    except OSError as error:
        raise StoreUnavailable(
            f"The files could not be put in a temporary folder: {error.strerror}. Free some space, and send them again."
        ) from error


def _saved(file: FileStorage, folder: Path) -> Path:
    folder.mkdir()
    path = folder / safe_name(file.filename or "")
    file.save(path)
    return path


def safe_name(sent: str) -> str:
    """The name is logged as the memo's source, so it is kept as far as it can be. A long one keeps its ending."""
    last = re.split(r"[/\\]", sent)[-1]
    plain = "".join(each if each.isprintable() and each not in '<>:"|?*' else "_" for each in last)
    return plain.encode()[-_NAME_BYTES:].decode(errors="ignore").strip(". ") or "upload"


def _without_folder(outcome: Outcome, folder: str) -> Outcome:
    place = re.compile(rf"{re.escape(folder + os.sep)}\d+{re.escape(os.sep)}")
    return outcome.replace(
        source=place.sub("", outcome.source), reasons=tuple(place.sub("", each) for each in outcome.reasons)
    )
