"""A contract code, such as BATQ, has no rows of its own. It borrows its share's, spelled with its suffix."""

from ledger.model.memo import Kind
from ledger.venues import ContractCode
from projections.fold.history import document_of
from projections.tables.root import StoredRoot, StoredVersion
from projections.tables.rows import StepRow

CODED_KINDS: tuple[Kind, ...] = ("option", "future")


def following(own: StoredRoot, share: StoredRoot, code: ContractCode) -> StoredRoot:
    """`own` holds what other venues say of the same spelling."""
    markets = {(code.venue, kind) for kind in CODED_KINDS}
    root = StoredRoot(
        own.symbol,
        [*own.versions, *(_version(each, code) for each in share.versions if (each.venue, each.kind) in markets)],
        [*own.steps, *(_step(row, code) for row in share.steps if (row.venue, row.kind) in markets)],
        [*own.caveats, *(row._replace(symbol=own.symbol) for row in share.caveats if (row.venue, row.kind) in markets)],
        [*own.held, *(each for each in share.held if each.venue == code.venue)],
    )
    root.code, root.is_guessed = code, not own.venues and code.venue in share.venues
    return root


def _root(share: str | None, code: ContractCode) -> str | None:
    return share and share + code.suffix


def _id(contract_id: str | None, code: ContractCode) -> str:
    """JSE:future:SBK, and any day after it, with the suffix on the root."""
    if not contract_id:
        return ""
    venue, kind, root, *after = contract_id.split(":")
    return ":".join((venue, kind, root + code.suffix, *after))


def _version(version: StoredVersion, code: ContractCode) -> StoredVersion:
    contract_id, terms = _id(version.contract_id, code), version.terms
    if terms:
        roots = {name: _root(getattr(terms, name), code) for name in ("symbol", "predecessor", "successor")}
        terms = terms.replace(contract_id=contract_id, **roots)
    days = version.effective_from, version.effective_to, version.known_from, version.known_to
    return StoredVersion(
        version.venue, version.kind, *days, contract_id, version.factor, version.last_day, document_of(terms)
    )


def _step(row: StepRow, code: ContractCode) -> StepRow:
    return row._replace(
        symbol=row.symbol + code.suffix,
        new_symbol=_root(row.new_symbol, code),
        contract_id=_id(row.contract_id, code) or None,
        new_contract_id=_id(row.new_contract_id, code) or None,
        absorbed=_id(row.absorbed, code) or None,
    )
