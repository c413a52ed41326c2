"""The messages of a mailbox, and the parts of an email or a web archive."""

import email
import re
from collections.abc import Iterator
from contextlib import suppress
from email.errors import CloseBoundaryNotFoundDefect, MessageError
from email.header import decode_header, make_header
from email.message import Message
from itertools import count
from typing import IO, NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits

_ENVELOPE = re.compile(rb"From \S+ .*\d\d:\d\d")
_LOGO_BYTES = 30_000


class Part(NamedTuple):
    name: str
    forms: list[bytes]
    """Its content; for a body sent both as text and as HTML, each of them."""


def is_mail(opening: bytes) -> bool:
    headers = re.split(rb"\r?\n\r?\n", opening, maxsplit=1)[0]
    is_mime = re.search(rb"(?mi)^(?:MIME-Version:|Content-Type:\s*multipart/)", headers)
    return bool(is_mime and re.match(rb"[\w-]+:|From ", headers))


def is_mailbox(opening: bytes) -> bool:
    return bool(_ENVELOPE.match(opening))


def messages(mailbox: IO[bytes]) -> Iterator[bytes]:
    """One at a time, so that the mailbox can be of any size. The standard library's reader needs a path."""
    message = bytearray()
    while line := mailbox.readline(limits.MAIL_BYTES):
        if message and _ENVELOPE.match(line, 0, 500):
            yield bytes(message)
            message.clear()
        if len(message) <= limits.MAIL_BYTES:
            message += line
    yield bytes(message)


def parts_of(data: bytes) -> tuple[list[Part], bool]:
    """Every body and attachment, less signatures and logos, and whether the message is whole."""
    if len(data) > limits.MAIL_BYTES or data.count(b"\n") + data.count(b"\r") > 2 * limits.MAIL_LINES:
        raise UnreadableFile("it is an email far larger than any memo. Save the memos from it as files")
    made = count(1)

    def new_part() -> Message:
        if next(made) > limits.MAIL_PARTS:
            raise UnreadableFile(f"it is an email of over {limits.MAIL_PARTS:,} parts. Save the memos from it as files")
        return Message()

    try:
        message = email.message_from_bytes(data, _class=new_part)
        is_cut = any(isinstance(each, CloseBoundaryNotFoundDefect) for part in message.walk() for each in part.defects)
        return list(_parts(message)), not is_cut
    except (LookupError, ValueError, RecursionError, AttributeError):
        raise UnreadableFile("it is an email that cannot be decoded. Save the memos from it as files") from None


def _parts(message: Message) -> Iterator[Part]:
    children = [each for each in message.get_payload() if isinstance(each, Message)] if message.is_multipart() else []
    if message.get_content_subtype() == "alternative" and all(map(_is_body, children)):
        yield Part("body", [_content(child) for child in children])
    elif children:
        yield from (part for child in children for part in _parts(child))
    elif not _is_decoration(message, content := _content(message)):
        yield Part(_name(message), [content])


def _is_body(part: Message) -> bool:
    return part.get_content_maintype() == "text" and not part.get_filename()


def _is_decoration(part: Message, content: bytes) -> bool:
    """A picture large enough to be a scanned memo is not decoration."""
    is_logo = part.get_content_maintype() == "image" and len(content) < _LOGO_BYTES and b"%PDF-" not in content
    return is_logo or part.get_content_maintype() == "font" or "signature" in part.get_content_subtype()


def _content(part: Message) -> bytes:
    content = part.get_payload(decode=True)
    content = content if isinstance(content, bytes) else b""
    if part.get_content_maintype() == "text" and (charset := part.get_content_charset()):
        with suppress(LookupError, UnicodeError):
            return content.decode(charset).encode()
    return content


def _name(part: Message) -> str:
    name = part.get_filename("body")[:200]
    with suppress(LookupError, UnicodeError, MessageError):
        return str(make_header(decode_header(name)))
    return name
