"""A memo inside a saved email or web archive."""

import re

from ledger.errors import UnreadableFile


def is_mail(data: bytes) -> bool:
    headers = re.split(rb"\r?\n\r?\n", data[:20_000], maxsplit=1)[0]
    return bool(re.search(rb"(?mi)^MIME-Version:", headers) and re.match(rb"[\w-]+:|From ", headers))


def enclosed(data: bytes) -> bytes:
    """The one attached PDF; without one, the message's own text."""
    from email import message_from_bytes, policy

    try:
        message = message_from_bytes(data, policy=policy.default)
        payloads = [part.get_payload(decode=True) for part in message.walk()]
        pdfs = [payload for payload in payloads if isinstance(payload, bytes) and payload.startswith(b"%PDF-")]
        body = message.get_body(preferencelist=("plain", "html"))
        text = str(body.get_content()) if body else ""
    except (LookupError, ValueError, RecursionError, AttributeError):
        raise UnreadableFile("it is an email that cannot be decoded. Save the memo from it as a file") from None
    if len(pdfs) > 1:
        raise UnreadableFile(f"it is an email with {len(pdfs)} PDFs. Save them as files")
    return pdfs[0] if pdfs else text.encode(errors="replace")
