"""Outcomes of appending, and the audit trail, as text."""

import os
from collections import Counter
from typing import TYPE_CHECKING

from ledger.intake.decide import Outcome
from projections.display.console import one_line
from projections.display.fitting import table

if TYPE_CHECKING:
    from ledger.intake.dossier import Dossier, LogEntry
    from ledger.store.archive import Copied
    from projections.results.audit import Gap, Verification
    from projections.results.listed import Hit


def outcome(result: Outcome) -> str:
    memo = f"{result.venue} #{result.memo}  " if result.memo else ""
    memo += f"{result.event.replace('_', ' ')}  " if result.event and result.event != "held" else ""
    return f"{result.status:<10}{memo}{one_line(result.source)}"


def doubts(result: Outcome) -> str:
    name, memo = one_line(result.source), f"{result.venue}:{result.memo}"
    return "\n".join(
        [
            *(f"{name}: doubt: {one_line(doubt)}" for doubt in result.doubts or ()),
            f"  The memo applies, with a warning. Check `caledger show {memo}`, then accept or mend it with `correct`.",
        ]
    )


def reasons(result: Outcome) -> str:
    """Where, what, and what to do next."""
    name = one_line(result.source)
    verdict = "held for review" if result.status == "held" else result.status
    lines = [
        f"{name}: {verdict}: {one_line(result.reasons[0])}",
        *(f"  {one_line(each)}" for each in result.reasons[1:]),
    ]
    if result.memo and not result.ok:
        lines.append(f"Edit the output of `{_read_command(result)}` and pass it to `caledger correct`.")
    return "\n".join(lines)


def _read_command(result: Outcome) -> str:
    if os.path.isfile(result.source):  # noqa: PTH113 (never raises)
        return f"caledger read {one_line(result.source)}"
    return f"caledger show {result.venue}:{result.memo} --source | caledger read -"


def tally(results: list[Outcome]) -> str:
    return (
        ", ".join(f"{count} {status}" for status, count in Counter(each.status for each in results).items())
        or "Nothing to do."
    )


def gaps(found: list["Gap"]) -> str:
    rows = [
        (
            gap.type.replace("_", " "),
            f"{gap.venue} #{gap.memo}".removesuffix(" #"),
            gap.published,
            _few(gap.symbols),
            f"{gap.link or ''} {gap.detail}".strip(),
        )
        for gap in found
    ]
    return table(("Gap", "Memo", "Published", "Symbols", "Detail"), rows) if rows else "None found."


def hits(found: list["Hit"]) -> str:
    rows = [
        (f"{hit.venue} #{hit.memo}{', HELD' * hit.held}", hit.published, _few(hit.symbols), hit.subject)
        for hit in found
    ]
    return table(("Memo", "Published", "Symbols", "Subject"), rows) if rows else "No memo matches."


def _few(symbols: tuple[str, ...]) -> str:
    return " ".join(symbols[:4]) + f" and {len(symbols) - 4} more" * (len(symbols) > 4)


def verification(result: "Verification") -> str:
    verdict = "The log and its projection are sound." if result.ok else f"FAILED. {one_line(result.problem)}"
    warnings = [f"Warning: {one_line(warning)}" for warning in result.warnings]
    return "\n".join([verdict, f"{result.events} sound events, head {result.head}", *warnings])


def copied(result: "Copied") -> str:
    warnings = [
        f"Warning: memo {one_line(memo_id)} is unreadable, and was copied as it is. See `caledger held`."
        for memo_id in result.unreadable or ()
    ]
    return "\n".join([f"Wrote {result.events} events to {one_line(result.to)}, head {result.head}", *warnings])


def entry(logged: "LogEntry") -> str:
    what = f"{logged.subject or ''}{f' [{logged.reason}]' if logged.reason else ''}"
    return (
        f"{logged.position:>6}  {logged.recorded_at:%Y-%m-%dT%H:%M:%S.%fZ}  {one_line(logged.recorded_by)}  "
        f"{logged.venue} #{logged.memo:<8}  {logged.published or ''!s:<10}  {logged.event:<23}  {one_line(what)}"
    )


def dossier(found: "Dossier") -> str:
    memo, last = found.reading, found.events[-1]
    title = f"{found.venue} #{found.memo}: " + (
        f"{one_line(last.subject)}, published {last.published}" if last.published else "retracted"
    )
    sources = [
        f"Source: {one_line(e.source.name)}, {e.source.size} bytes, sha256 {e.source.sha256}"
        for e in found.events
        if e.source
    ]
    parts = [title, "", *map(entry, found.events), *dict.fromkeys(sources)]
    parts += [f"Held: {one_line(problem.message)}" for problem in (memo.problems if memo else ())]
    parts += [f"Doubt: {one_line(doubt.message)}" for doubt in (memo and memo.doubts) or ()]
    rows = [
        (
            *((each.step, each.term, each.value[:70]) if not index else ("", "", "")),
            line and line.line,
            line and line.text[:90],
        )
        for each in found.evidence
        for index, line in enumerate(each.lines[:6] or [None])
    ]
    return "\n".join([*parts, *(["", table(("Step", "Term", "Value", "Line", "Source"), rows)] if rows else [])])
