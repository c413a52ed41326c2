"""The one table inside a gzip, a zip or another archive."""

import os
from collections.abc import Iterator
from typing import BinaryIO

from ledger.errors import UnreadableFile
from ledger.inputs.formats.archive import DAMAGE, Lister

_BLOCK_BYTES = 1 << 20
_ALWAYS_ALLOWED_BYTES = 10**9
_MOST_GROWTH = 100


def unpacked(file: BinaryIO, members: Lister) -> Iterator[bytes]:
    room = most = max(_ALWAYS_ALLOWED_BYTES, _MOST_GROWTH * os.fstat(file.fileno()).st_size)
    try:
        names = [member.name for member in members(file)]
        if len(names) != 1:
            listed = f" ({', '.join(map(repr, names[:5]))})" if names else ""
            raise UnreadableFile(f"it holds {len(names)} files{listed}, not one. Unpack it, and name one of them")
        file.seek(0)
        for member in members(file):
            with member.open() as content:
                while block := content.read(_BLOCK_BYTES):
                    if (room := room - len(block)) < 0:
                        raise UnreadableFile(f"it unpacks to over {most:,} bytes. If that is right, unpack it first")
                    yield block
    except DAMAGE:
        raise UnreadableFile("it is an archive that is damaged or cut short. Download it again") from None
    except UnreadableFile as error:
        # The archive's own advice is for memos.
        advice = str(error).replace("PDF or text", "CSV").replace("append the folder", "name the file")
        raise UnreadableFile(advice) from None
