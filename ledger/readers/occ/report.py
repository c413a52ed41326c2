"""OCC's Equity Special Settlements report. Its total is the proof that it is whole."""

import re
from datetime import date
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.decoding import blocks_of, lines_in
from ledger.inputs.formats.tabular import check_lines
from ledger.model.evidence import Record, Report
from ledger.readers.dates import BadDate, parse_date

SIGN = re.compile(rb"(?i)NON-STANDARD\s+SETTLEMENTS\s+MRD|\bDLVC1910|\s(?:OSTK)\s+[A-Z]{3}\s+[A-Z]{2}\s+\d\d\s+\d\d\s")

_AGAIN = "Download it again"
_ACTIVITY = re.compile(r"ACTIVITY\s+DATE:?\s+(\d{1,2}/\d{1,2}/\d{2,4})")
_TOTAL = re.compile(r"REPORT\s+DETAIL\s+TOTAL:?\s+(\d[0-9,]{0,9})")
# The first column is a printer's control character, which can touch the record's id.
_OPENS_RECORD = re.compile(r"[-+01 ]? ?\d{3,4} \S+ [A-Z]{4}\b")
_FIGURE = r"\d[0-9,]{0,11}(?:\.\d{1,9})?|\.\d{1,9}"
_RECORD = re.compile(
    r"[-+01 ]? ?\d{3,4} (?P<root>[A-Z0-9]{1,8}) [A-Z]{4} (?P<currency>[A-Z]{3}) (?P<group>[A-Z]{2}) "
    r"(?P<components>\d\d?) (?P<component>\d\d?) (?P<security>[A-Z0-9][A-Z0-9./ +-]{0,14}) "
    rf"(?P<units>{_FIGURE}) (?P<method>[A-Z]{{3}}) (?P<strike_percent>{_FIGURE}) (?P<fixed_amount>{_FIGURE}) "
    r"\d{8} (?P<settlement_date>\d{8})",
    re.ASCII,
)


class _Total(NamedTuple):
    line: int
    records: int


def read_report(text: str) -> Report:
    check_lines(text, limits.EVIDENCE_LINES)
    records, days, totals = list[Record](), set[date](), list[_Total]()
    for number, raw in enumerate(lines_in(blocks_of(text, limits.LINE_CHARACTERS)), start=1):
        line = " ".join(raw.split())
        if found := _RECORD.fullmatch(line):
            records.append(_record(found))
        elif _OPENS_RECORD.match(line):
            raise UnreadableFile(f"line {number}: this record of the report is damaged or cut short. {_AGAIN}")
        elif found := _ACTIVITY.search(line):
            days.add(_day(found[1], number))
        elif found := _TOTAL.search(line):
            totals.append(_Total(line=number, records=int(found[1].replace(",", ""))))
    _check_is_one_whole_report(len(records), days, totals)
    [day] = days
    return Report(published=day, records=tuple(records))


def _check_is_one_whole_report(count: int, days: set[date], totals: list[_Total]) -> None:
    """It opens with one activity date, and closes with one total, which is the count of its records."""
    if len(days) > 1 or len(totals) > 1:
        raise UnreadableFile("it holds several reports. Give each a file of its own")
    if not days:
        raise UnreadableFile(f"the report has no activity date, so its first lines are missing. {_AGAIN}")
    if not totals:
        raise UnreadableFile(f"the report ends after {count} records with no total, so it is cut short. {_AGAIN}")
    [total] = totals
    if total.records != count:
        raise UnreadableFile(
            f"line {total.line}: the report's total is {total.records}, but it has {count} records. {_AGAIN}"
        )
    if not count:
        raise UnreadableFile("the report lists no root, which would end them all. Download another day's")


def _record(found: re.Match[str]) -> Record:
    root, currency, group, components, component, *rest = (each.replace(",", "") for each in found.groups())
    return Record(root, currency, group, int(components), int(component), *rest)


def _day(spelled: str, line: int) -> date:
    try:
        return parse_date(spelled)
    except BadDate as error:
        raise UnreadableFile(f"line {line}: {error}. {_AGAIN}") from None
