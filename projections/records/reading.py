"""A file as records, whoever wrote it."""

import re

from ledger.inputs.documents import File
from ledger.inputs.formats.decoding import decode, encoding_of
from ledger.inputs.formats.tabular import content_of
from projections.records.from_csv import records_in_csv
from projections.records.from_json import records_in_json
from projections.records.record import RecordFile


def read_records(file: File) -> RecordFile:
    with content_of(file) as content:
        opening = content[:4096]
        is_json = re.match(r"[\ufeff\s]*(\{|\[\s*[\[\]{])", opening.decode(encoding_of(opening)[0], "ignore"))
        return records_in_json(decode(content)) if is_json else records_in_csv(content)
