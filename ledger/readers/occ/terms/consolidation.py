"""Position consolidations: listed FLEX series, or a whole adjusted root, join another root."""

import re
from datetime import date

from ledger.model.memo import Step
from ledger.readers.dates import dates_in
from ledger.readers.occ.fields.roots import ROOTS, VERB, Move, split_roots
from ledger.readers.occ.prose.tables import series_rows
from ledger.readers.occ.terms.reading import Reading
from ledger.venues import OCC


def consolidated(reading: Reading) -> list[Step]:
    """The steps of a table of series. With no table, the prose may move a whole root instead."""
    outline, findings = reading.outline, reading.findings
    rows = series_rows(outline.passages, findings)
    if not rows:
        for contract in reading.contracts:
            into = re.compile(rf"\b{contract.origin}\b[^.]{{0,80}}?\s{VERB}\s(?:[a-z]+\s){{0,4}}({ROOTS})")
            found = next(filter(None, (into.search(each.words) for each in outline.sentences)), None)
            if found and not contract.moves and OCC.is_adjusted(contract.origin):
                contract.moves.append(Move(contract.origin, split_roots(found[1])[0]))
        return []
    dated = [*outline.header.named("date"), *outline.named("date")]
    days: set[date | None] = {piece.value.day for piece in dated}
    spoken = [
        day
        for each in outline.sentences
        if each.start < rows[0].start - len(each.words)
        for day in dates_in(each.words)
    ]
    day = days.pop() if len(days) == 1 else spoken[0] if not days and len(set(spoken)) == 1 else None
    if dated and spoken and day not in spoken:
        findings.add(f"the effective date is {day}, but the prose has {spoken[0]}", dated[0].start)
    named = {contract.origin for contract in reading.contracts}
    if named and named != {row.old for row in rows}:
        findings.add("the header and the table name different symbols", reading.contracts[0].start, rows[0].start)
    grouped: dict[tuple[str, str], list[int]] = {}
    for index, row in enumerate(rows):
        grouped.setdefault((row.old, row.new), []).append(index)
        if day and row.series.expiry < day:
            findings.add(f"this series expired on {row.series.expiry}, before the consolidation", row.start)
    return [
        Step(
            symbols={old: new},
            effective=day,
            series=tuple(rows[index].series for index in indexes),
            lines={"series": reading.lines_at(*(rows[index].start for index in indexes))},
        )
        for (old, new), indexes in grouped.items()
    ]
