"""Limits on what is read, far above any real memo. Past them a file is refused before the costly work."""

FILE_BYTES = 20_000_000
CHARACTERS = 1_000_000
PAGES = 200
PDF_SECONDS = 20
PDF_MEMORY = 600_000_000
TAGS = 200_000
JSON_DEPTH = 32
FIELDS = 400
ROOTS = 400

EVIDENCE_LINES = 100_000
"""Of a report, which has about 600, or an index, whose export stops at 2,500."""
LINE_CHARACTERS = 1_000_000
"""Of one line of a report, an index or a book."""

STREAM_BYTES = 200_000_000
"""Of standard input or a pipe, which must be held whole."""
MEMBERS = 20_000
NESTING = 5
UNPACKED_BYTES = 200_000_000
UNPACKED_RATIO = 20
"""An archive may unpack to UNPACKED_BYTES, plus this many times its own size."""
MAIL_BYTES = 50_000_000
MAIL_LINES = 1_000_000
MAIL_PARTS = 1_000
