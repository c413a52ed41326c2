"""The `caledger` command. It parses arguments and prints; the work is in `ledger` and `projections`."""

import gc
import io
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar

# What the imports make all lives on, and collecting among it would be a fifteenth of a short command.
_was_collecting = gc.isenabled()
gc.disable()
try:
    import click

    from ledger import Ledger, LedgerError, Memo
    from ledger import read as read_memo
    from ledger.api import append_to
    from ledger.inputs.limits import STREAM_BYTES
    from ledger.intake.decide import Outcome
    from ledger.model.moments import to_day, to_knowledge, to_moment
    from ledger.system.entry import entry_point
    from ledger.system.locations import check_is_file
    from projections import Contracts
    from projections.display import console
    from projections.display import contracts as contract_text
    from projections.display import memos as memo_text
    from projections.display.fitting import fitted
    from projections.fold.thresholds import LONG_DELAY
    from projections.tables.collector import spare_young_objects

    spare_young_objects()
finally:
    if _was_collecting:
        gc.enable()

_Answer = TypeVar("_Answer")
_Report = Callable[[Outcome], None]
_Command = Callable[..., None]
_Decorator = Callable[[_Command], _Command]


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """A value that the library parses. What it refuses is wrong usage."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value)
        except LedgerError as error:
            self.fail(str(error), param, ctx)


def _quote(given: str) -> tuple[str, str]:
    symbol, equals, price = given.partition("=")
    if not (symbol and equals):
        raise LedgerError(f"{given!r} is not SYMBOL=PRICE, such as BTI=70.")
    return symbol.strip(), price


DATE = Parsed("date", to_day)
KNOWLEDGE = Parsed("date|latest", to_knowledge)
as_of = click.option("--as-of", type=DATE, help="The day the terms are in force. Default: today.")
known_on = click.option(
    "--known-on",
    type=KNOWLEDGE,
    help="Use only memos published by then. Default: the as-of date.",
)
recorded_at = click.option(
    "--recorded-at", type=Parsed("timestamp", to_moment), help="Answer as this ledger did at that time (UTC)."
)
held_since = click.option("--held-since", type=DATE, help="Follow the contract that bore the symbol on this day.")
venue = click.option("--venue", help="OCC, JSE or another venue's code.")
kind = click.option("--kind", type=click.Choice(["option", "future", "cfd"], case_sensitive=False))
lag = click.option("--lag", type=click.IntRange(0, 250), default=0, help="Business days before a memo counts as known.")
symbol = click.argument("symbol")
symbols = click.argument("symbols", nargs=-1, metavar="[SYMBOL]...")
reason = click.option("--reason", required=True, help="Why, for whoever audits the log.")


def command(example: str, *parameters: _Decorator) -> Callable[[_Command], click.Command]:
    """Register a command with its parameters, an example, and the two options that all of them take."""
    db = click.option(
        "--db",
        envvar="CALEDGER_DB",
        default="ledger.db",
        metavar="PATH_OR_URL",
        help="The ledger. Default: $CALEDGER_DB, else ledger.db.",
    )
    as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

    def register(function: _Command) -> click.Command:
        for parameter in reversed((*parameters, db, as_json)):
            function = parameter(function)
        return caledger.command(epilog=f"\b\nExample:\n  caledger {example}")(function)

    return register


@contextmanager
def contracts_in(db: str) -> Iterator[Contracts]:
    with Ledger.open(db, create=False) as ledger, console.progress("Working") as advance:
        if not ledger._log.head().position:
            console.tell("This ledger holds no memo, so every plain root is assumed to be standard. Check --db.")
        yield Contracts(ledger, progress=advance)


def answer(db: str, as_json: bool, ask: Callable[[Contracts], _Answer], text: Callable[[_Answer], str]) -> _Answer:
    with contracts_in(db) as contracts:
        found = ask(contracts)
    printed(found, as_json, text)
    return found


def printed(found: _Answer, as_json: bool, text: Callable[[_Answer], str]) -> None:
    if as_json:
        console.say_json(found)
    else:
        console.say(fitted(text(found)))


def with_caveats(contracts: Contracts, clocks: dict[str, Any]) -> Contracts:
    for caveat in contracts._caveats(**clocks):
        console.tell(caveat.message)
    return contracts


def document(name: str) -> str | bytes:
    if name != "-":
        return name
    content = sys.stdin.buffer.read(STREAM_BYTES + 1)
    if len(content) > STREAM_BYTES:
        raise LedgerError(f"Standard input is over {STREAM_BYTES // 10**6} MB. Save it, and name the file.")
    return content


def record(db: str, as_json: bool, write: Callable[[_Report], object], label: str = "Storing") -> None:
    """Run a write, reporting each outcome once it is durable, then leave the SQL tables current."""
    seen: list[Outcome] = []

    def report(outcome: Outcome) -> None:
        seen.append(outcome)
        if not as_json:
            console.say(memo_text.outcome(outcome))
            sys.stdout.flush()
        if outcome.reasons:
            console.tell(memo_text.reasons(outcome))
        if outcome.doubts:
            console.tell(memo_text.doubts(outcome))
        if len(seen) >= 10:
            advance(len(seen), 0)

    try:
        with console.progress(label) as advance:
            write(report)
    finally:
        if as_json and (seen or not sys.exception()):
            console.say_json(seen)
    if any(outcome.memo for outcome in seen):
        with contracts_in(db) as contracts:
            contracts.catch_up()
    if len(seen) != 1:
        console.tell(memo_text.tally(seen))
    sys.exit(0 if all(outcome.ok for outcome in seen) else 1)


def review(db: str, as_json: bool, write: Callable[[Ledger, _Report], object]) -> None:
    with Ledger.open(db, create=False) as ledger:
        record(db, as_json, lambda each: write(ledger, each), "Reading again")


JOBS = {
    "Store and review": "append read held correct retract reread schema",
    "In a browser": "serve",
    "Ask about contracts": "search terms history upcoming delayed price exercise",
    "Positions and backtests": "positions back-adjust join replay export",
    "Audit": "status gaps reconcile show log diff report",
    "Keep the ledger": "verify backup restore rebuild",
}


class ByJob(click.Group):
    """Lists the commands under what they are for, each with its whole first sentence."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for job, names in JOBS.items():
            with formatter.section(job):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].get_short_help_str(limit=200)) for name in names.split()]
                )


@click.group(cls=ByJob, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="caledger", prog_name="caledger")
def caledger() -> None:
    """An append-only ledger of clearing house memos, and what each contract delivered on any day."""


@command("append memos/ 41556.pdf", click.argument("files", nargs=-1, required=True, metavar="FILE|DIR|- ..."))
def append(files: tuple[str, ...], db: str, as_json: bool) -> None:
    """Store memos, settlements reports and memo indexes. Each is appended, a duplicate, held for review or refused."""
    record(db, as_json, lambda each: append_to(db, list(map(document, files)), each))


@command("read 41556.pdf > 41556.json", click.argument("file"))
def read(file: str, db: str, as_json: bool) -> None:
    """Print a memo's reading as editable JSON, storing nothing."""
    memo = read_memo(document(file))
    console.say_json(memo)
    for problem in memo.problems:
        console.tell(f"{file}: would be held for review: {problem.message}")
    for doubt in memo.doubts or ():
        console.tell(f"{file}: doubt: {doubt.message}")
    sys.exit(1 if memo.problems else 0)


@command("schema > memo.schema.json")
def schema(db: str, as_json: bool) -> None:
    """Print the JSON Schema of a memo."""
    print(json.dumps(Memo.model_json_schema(), indent=2))


@command(
    "terms BTI1 --as-of 2017-07-26",
    *(symbol, as_of, known_on, recorded_at, held_since, venue, kind),
    click.option("--settlement-price", metavar="PRICE", help="A future's price on the held-since day, to adjust."),
)
def terms(db: str, as_json: bool, **question: Any) -> None:
    """Show what a root or series delivers."""
    answer(db, as_json, lambda contracts: contracts.terms(**question), contract_text.terms)


@command("history BTI1", symbol, as_of, known_on, recorded_at, venue, kind)
def history(db: str, as_json: bool, **question: Any) -> None:
    """List every version of a contract's terms, across renames."""
    answer(db, as_json, lambda contracts: contracts.history(**question), contract_text.history)


@command("delayed RAI --as-of 2017-07-26", symbols, as_of, known_on, recorded_at)
def delayed(db: str, as_json: bool, **clocks: Any) -> None:
    """List the contracts in delayed settlement."""
    answer(db, as_json, lambda contracts: with_caveats(contracts, clocks).delayed(**clocks), contract_text.delayed)


@command("upcoming CAG --as-of 2016-11-04", symbols, as_of, known_on, recorded_at)
def upcoming(db: str, as_json: bool, **clocks: Any) -> None:
    """List the actions announced and not yet in force."""
    answer(db, as_json, lambda contracts: with_caveats(contracts, clocks).upcoming(**clocks), contract_text.upcoming)


@command(
    "price IHG1 --price IHG=54.54 --as-of 2017-05-19",
    symbol,
    click.option(
        "--price",
        "prices",
        type=Parsed("symbol=price", _quote),
        multiple=True,
        help="Once for each security.",
    ),
    *(as_of, known_on, recorded_at, held_since, venue, kind),
)
def price(prices: tuple[tuple[str, str], ...], db: str, as_json: bool, **question: Any) -> None:
    """Price a root's underlying; for a series, its moneyness and break-even."""
    answer(db, as_json, lambda contracts: contracts.price(prices=dict(prices), **question), contract_text.price)


@command(
    "exercise BTI1170818C00065000 --on 2017-07-27 --contracts 2",
    symbol,
    click.option("--on", type=DATE, required=True, help="The day of the exercise or delivery."),
    click.option("--contracts", "count", type=click.IntRange(-(10**9), 10**9), default=1, help="Default: 1."),
    click.option("--short", is_flag=True, help="The assigned side. A negative --contracts says the same."),
    click.option("--settlement-price", metavar="PRICE", help="A future's final settlement price."),
    click.option("--as-of", type=DATE, help="The day from which you look back at the exercise. Default: today."),
    *(known_on, recorded_at, held_since, venue),
)
def exercise(count: int, short: bool, db: str, as_json: bool, **question: Any) -> None:
    """Show what an exercise or a futures delivery pays and delivers, and when each part settles."""
    from projections.display import books

    signed = -abs(count) if short else count
    answer(db, as_json, lambda contracts: contracts.exercise(contracts=signed, **question), books.exercise)


@command(
    "positions book.csv --held-since 2017-07-03 --as-of 2017-07-27",
    click.argument("files", nargs=-1, required=True, metavar="FILE..."),
    click.option("--cover", is_flag=True, help="Say only whether short calls are covered by a snapshot's shares."),
    click.option("--held-since", type=DATE, help="The day on which the file was right, if it does not say."),
    click.option("--delayed-cash", is_flag=True, help="List only the cash that a history's assignments left delayed."),
    click.option("--csv", "as_csv", is_flag=True, help="Print CSV."),
    *(as_of, known_on, recorded_at),
)
def positions(
    files: tuple[str, ...], as_csv: bool, delayed_cash: bool, cover: bool, db: str, as_json: bool, **question: Any
) -> None:
    """Carry positions or a trade history, plain or from a broker, through adjustments."""
    from projections.display import books

    if as_csv and as_json:
        raise click.UsageError("Choose one of --csv and --json.")
    if cover and delayed_cash:
        raise click.UsageError("Choose one of --cover and --delayed-cash.")
    with contracts_in(db) as contracts:
        book = contracts.positions(list(map(document, files)), cover=cover, **question)
    name = f"{files[0]}: " if len(files) == 1 else ""
    if delayed_cash and book.held_since:
        raise LedgerError(f"{name}it lists positions, not assignments. Give --delayed-cash a trade history.")
    shown: object = book.positions
    as_text, write_csv = books.positions, books.positions_csv
    if cover:
        shown, as_text, write_csv = book.cover, books.cover, books.cover_csv
    elif delayed_cash:
        shown, as_text, write_csv = book.delayed_cash, books.delayed_cash, books.delayed_cash_csv
    if as_csv:
        write_csv(book, sys.stdout)
    else:
        printed(shown, as_json, lambda _: as_text(book))
    for note in books.notes(book, is_cash_shown=delayed_cash or not (as_csv or as_json)):
        console.tell(f"{name}{note}")
    sys.exit(1 if any(row.refused for row in book.skipped) else 0)


@command(
    "replay RAI --from 2017-01-01 --to 2017-12-31 --lag 1 --json",
    symbols,
    click.option("--from", "start", type=DATE, help="The first day. Default: the beginning."),
    click.option("--to", "end", type=DATE, help="The last day. Default: today."),
    click.option("--after", metavar="CURSOR", help="Resume after the change that has this cursor."),
    *(lag, recorded_at),
)
def replay(db: str, as_json: bool, **question: Any) -> None:
    """Stream the changes in time order, as they became known and effective. --json prints JSON Lines."""
    with contracts_in(db) as contracts:
        for change in contracts.replay(**question):
            if as_json:
                console.say_json_line(change)
            else:
                console.say(contract_text.change(change))


quote_options = (
    click.argument("quotes"),
    click.option("-o", "--output", required=True, metavar="FILE", help="A .parquet or .csv file."),
    click.option("--symbol", default="symbol", metavar="COLUMN", help="Of roots or series. Default: symbol."),
    click.option("--date", default="date", metavar="COLUMN", help="Default: date."),
    click.option(
        "--date-format", metavar="FORMAT", help="How the dates are written, such as %m/%d/%y, or a zone for epochs."
    ),
    click.option("--on", type=DATE, help="The day of a snapshot that has no column of dates."),
    click.option("--expiry", metavar="COLUMN", help="With --strike and --right, a series that is given in parts."),
    click.option("--strike", metavar="COLUMN", help="Add :dollars or :thousandths if it could be either."),
    click.option("--right", metavar="COLUMN", help="Of calls and puts."),
    click.option("--prices", metavar="FILE", help="Symbol, date and close, for each basket's price."),
)


@command(
    "join quotes.parquet -o joined.parquet",
    *quote_options,
    click.option("--lineage", is_flag=True, help="Add ids that follow a series through adjustments."),
    click.option("--floats", is_flag=True, help="Give numbers as floats, not exact decimals."),
    *(known_on, lag, recorded_at, venue, kind),
)
def join(db: str, as_json: bool, **question: Any) -> None:
    """Add to each row of a Parquet or CSV file the terms known and in force on its date."""
    result = answer(
        db,
        as_json,
        lambda contracts: contracts.join_file(**question),
        lambda done: f"Wrote {done.rows} rows to {done.output}.",
    )
    for remark in result.remarks():
        console.tell(remark)


@command(
    "back-adjust chain.csv -o adjusted.csv",
    *quote_options,
    click.option("--as-of", type=DATE, help="The day whose terms to use. Default: the file's last."),
    click.option(
        "--every-day", is_flag=True, help="Give a series that became cash a row on each day until its expiry."
    ),
    click.option("--price-columns", multiple=True, metavar="A,B", help="More columns to scale as prices."),
    click.option("--known-on", type=KNOWLEDGE, default="latest", help="Use only memos by then. Default: latest."),
    *(recorded_at, venue),
)
def back_adjust(price_columns: tuple[str, ...], db: str, as_json: bool, **question: Any) -> None:
    """Put a chain of quotes in the terms of its last day, so that any backtester can follow each series."""
    names = [name.strip() for given in price_columns for name in given.split(",")]
    result = answer(
        db,
        as_json,
        lambda contracts: contracts.back_adjust_file(price_columns=names, **question),
        lambda done: f"Wrote {str(done).splitlines()[0]}.",
    )
    for warning in result.warnings:
        console.tell(warning)


@command(
    "reconcile --as-of 2026-01-02",
    symbols,
    click.option(
        "--against",
        metavar="FILE",
        help="A vendor's JSON, or a CSV of root, symbol and quantity. Its own day is the default for --as-of.",
    ),
    as_of,
    known_on,
    recorded_at,
)
def reconcile(symbols: tuple[str, ...], against: str | None, db: str, as_json: bool, **clocks: Any) -> None:
    """Compare deliverables with OCC's settlements report, or a vendor's records. Exits 1 if any differs."""
    from projections.display import evidence

    file = None if against is None else document(against)
    text = evidence.reconciled if file is None else evidence.reconciled_records
    found = answer(db, as_json, lambda contracts: contracts.reconcile(*symbols, against=file, **clocks), text)
    sys.exit(1 if any(each.status == "differs" for each in found) else 0)


@command(
    "status", click.option("--known-on", type=KNOWLEDGE, default="latest", help="Only documents by then."), recorded_at
)
def status(db: str, as_json: bool, **clocks: Any) -> None:
    """Show the memos, reports and index that the ledger holds, and its head hash."""
    from projections.display import evidence

    answer(db, as_json, lambda contracts: contracts.status(**clocks), evidence.status)


@command(
    "export -o tables --format parquet",
    click.option("-o", "--output", required=True, metavar="DIR|FILE", help="A folder, or one file for `terms` alone."),
    click.option("--format", type=click.Choice(["parquet", "csv"]), help="Default: the file's ending, else parquet."),
    recorded_at,
)
def export(db: str, as_json: bool, **question: Any) -> None:
    """Write the interval tables as Parquet or CSV."""
    answer(db, as_json, lambda contracts: list(map(str, contracts.export(**question))), "\n".join)


@command(
    "log --known-on 2017-12-31",
    click.option(
        "--known-on",
        "--as-of",
        type=KNOWLEDGE,
        help="Only memos published by then.",
    ),
    recorded_at,
)
def log(db: str, as_json: bool, **clocks: Any) -> None:
    """List the events in the order they were recorded."""
    with Ledger.open(db, create=False) as ledger:
        entries = console.counted("Listing", ledger.log(**clocks))
        if as_json:
            console.say_json_list(entries)
        else:
            for entry in entries:
                console.say(memo_text.entry(entry))


@command(
    "show 41556",
    *(click.argument("memo"), venue, recorded_at),
    click.option("--source", is_flag=True, help="Write the original document's bytes instead."),
)
def show(source: bool, db: str, as_json: bool, **question: Any) -> None:
    """Show a memo's events, and the source line behind each term."""
    with Ledger.open(db, create=False) as ledger:
        if not source:
            printed(ledger.show(**question), as_json, memo_text.dossier)
        elif sys.stdout.isatty():
            console.say(ledger.show(**question).text or ledger.source(**question).decode(errors="replace"))
        else:
            sys.stdout.buffer.write(ledger.source(**question))


@command(
    "diff RAI --from 2017-07-24 --to 2017-07-26",
    symbols,
    click.option("--from", "start", required=True, metavar="DATE|TIMESTAMP"),
    click.option("--to", "end", metavar="DATE|TIMESTAMP", help="Default: today, latest or now."),
    click.option(
        "--clock",
        type=click.Choice(["effective", "published", "recorded"]),
        help="The clock that moves. Default: effective for dates, recorded for timestamps.",
    ),
    *(as_of, known_on, recorded_at),
)
def diff(db: str, as_json: bool, **question: Any) -> None:
    """Show what changed between two points on any clock, and which memo caused it."""
    answer(db, as_json, lambda contracts: contracts.diff(**question), contract_text.differences)


@command(
    "report BTI1 -o BTI1.html",
    symbol,
    click.option("-o", "--output", required=True, metavar="FILE.html"),
    *(as_of, known_on, recorded_at, venue, kind),
)
def report(db: str, as_json: bool, **question: Any) -> None:
    """Write a printable page: timeline, lineage, memos with their source lines, gaps and head hash."""
    answer(db, as_json, lambda contracts: {"output": str(contracts.report(**question))}, "Wrote {output}.".format_map)


@command(
    "search reynolds american",
    click.argument("words", nargs=-1, required=True),
    click.option("--limit", type=click.IntRange(min=1), default=25, help="The most memos to list. Default: 25."),
    click.option("--offset", type=click.IntRange(min=0), default=0, help="How many to pass over first."),
)
def search(words: tuple[str, ...], limit: int, offset: int, db: str, as_json: bool) -> None:
    """Find memos and their roots by a symbol, a memo number or a company's name."""
    with contracts_in(db) as contracts:
        found = contracts.search(" ".join(words), limit=limit + 1, offset=offset)
    printed(found[:limit], as_json, memo_text.hits)
    if len(found) > limit:
        console.tell(f"There are more. Add --offset {offset + limit}, or raise --limit.")


@command("held", recorded_at)
def held(db: str, as_json: bool, **clocks: Any) -> None:
    """List the memos held for review, and why."""
    answer(db, as_json, lambda contracts: contracts.held(**clocks), memo_text.gaps)


@command('correct 41556.json --reason "line 48 was misprinted"', click.argument("file"), reason)
def correct(file: str, reason: str, db: str, as_json: bool) -> None:
    """Replace the reading of a stored memo with the edited output of `read`."""
    review(db, as_json, lambda ledger, each: each(ledger.correct(document(file), reason=reason)))


@command('retract 41556 --reason "appended to the wrong ledger"', click.argument("memo"), venue, reason)
def retract(db: str, as_json: bool, **change: Any) -> None:
    """Withdraw a memo from every answer from now on. It stays in the log."""
    review(db, as_json, lambda ledger, each: each(ledger.retract(**change)))


@command(
    "reread --dry-run",
    click.argument("memos", nargs=-1, metavar="[MEMO]..."),
    click.option("--dry-run", is_flag=True, help="Show what would change, and store nothing."),
)
def reread(memos: tuple[str, ...], dry_run: bool, db: str, as_json: bool) -> None:
    """Read stored sources again after an upgrade, recording each change as a correction."""
    review(db, as_json, lambda ledger, each: ledger.reread(*memos, dry_run=dry_run, each=each))


@command(
    "gaps CAG CAG1 --index memo_export.csv",
    symbols,
    click.option("--index", metavar="FILE", help="OCC's memo search export: list its memos that the ledger lacks."),
    click.option(
        "--delay-days",
        type=click.IntRange(min=0),
        default=LONG_DELAY.days,
        help="A longer delay is a gap. Default: 30.",
    ),
    *(as_of, known_on, recorded_at),
)
def gaps(symbols: tuple[str, ...], db: str, as_json: bool, **question: Any) -> None:
    """List missing and held memos, overdue announcements and long-open delays."""
    answer(db, as_json, lambda contracts: contracts.gaps(*symbols, **question), memo_text.gaps)


@command(
    "verify --head 3f9a...", click.option("--head", metavar="HASH", help="A head hash kept from an earlier check.")
)
def verify(head: str | None, db: str, as_json: bool) -> None:
    """Check the hash chain, and the projection against a rebuild. Prints the head hash."""
    sys.exit(0 if answer(db, as_json, lambda contracts: contracts.verify(head), memo_text.verification).ok else 1)


@command("backup 2026-01-31.jsonl", click.argument("file"))
def backup(file: str, db: str, as_json: bool) -> None:
    """Copy the log to a new file: JSON Lines if it ends in .jsonl, and otherwise a SQLite ledger."""
    with Ledger.open(db, create=False) as ledger, console.progress("Copying") as advance:
        printed(ledger.backup(file, progress=advance), as_json, memo_text.copied)


@command("restore 2026-01-31.jsonl --db restored.db", click.argument("file"))
def restore(file: str, db: str, as_json: bool) -> None:
    """Make a new ledger from a backup, keeping recorded times and hashes. It never overwrites one."""
    with console.progress("Copying") as advance:
        printed(Ledger.restore(file, db, progress=advance), as_json, memo_text.copied)
    with contracts_in(db) as contracts:
        contracts.catch_up()


@command(
    "serve --port 0",
    click.option("--port", type=click.IntRange(0, 65535), default=8470, help="0 takes a free one. Default: 8470."),
    click.option("--read-only", is_flag=True, help="Allow no change to the ledger."),
    click.option("--host", metavar="ADDRESS", help="Listen there, not only on this machine. It needs --read-only."),
)
def serve(port: int, read_only: bool, host: str | None, db: str, as_json: bool) -> None:
    """Look up contracts, store memos and review them in a browser."""
    from projections.web.serving import serve

    def ready(address: str) -> None:
        printed({"address": address}, as_json, "{address}".format_map)
        sys.stdout.flush()
        console.tell("Open that address in a browser. Ctrl-C stops the server.")

    if host is not None and not read_only:
        raise click.UsageError("--host lets other machines in, with no login, so it needs --read-only.")
    with Ledger.open(db, create=False) as ledger:
        serve(ledger, host, port, is_read_only=read_only, ready=ready)


@command("rebuild")
def rebuild(db: str, as_json: bool) -> None:
    """Drop the projection's tables and fold the whole log again."""
    answer(
        db,
        as_json,
        lambda contracts: {"events": contracts.rebuild()},
        "Rebuilt from {events} events.".format_map,
    )


def check_urls(arguments: list[str]) -> None:
    """Any other option or argument is repeated in its error, and a URL may hold a password."""
    for before, argument in pairwise(["", *arguments]):
        is_in_place = before in ("--db", "--reason") or argument.startswith(("--db=", "--reason="))
        if not is_in_place:
            check_is_file(argument)


@entry_point
def main(arguments: list[str] | None = None) -> int:
    if arguments is None:
        # The modules live until the process ends, and collecting them at exit is a tenth of a short command.
        gc.freeze()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        try:
            check_urls(sys.argv[1:] if arguments is None else arguments)
            return int(caledger.main(arguments, prog_name="caledger", standalone_mode=False) or 0)
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        console.tell("Stopped. Whatever was reported as stored is in the ledger.")
        return 130
    except BrokenPipeError:
        # The reader has gone, so Python's last flush must have somewhere to go.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except LedgerError as error:
        console.tell(str(error))
        return 1
    except OSError as error:
        console.tell(
            f"{error.filename or 'The output'} cannot be used: {error.strerror}. Check the path and the free space."
        )
        return 1


if __name__ == "__main__":
    sys.exit(main())
