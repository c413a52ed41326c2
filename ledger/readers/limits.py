"""Limits on one document, far above any real memo. Past them a file is refused before the costly work."""

FILE_BYTES = 20_000_000
CHARACTERS = 1_000_000
PAGES = 200
JSON_DEPTH = 32
FIELDS = 400
ROOTS = 400
