"""A contract code, such as BATQ, has no rows of its own. It borrows its share's, spelled with its suffix."""

from ledger.model.memo import Kind
from ledger.venues import ContractCode
from projections.tables.root import Root, Version
from projections.tables.rows import AdjustmentRow, document_of

CODED_KINDS: tuple[Kind, ...] = ("option", "future")


def following(own: Root, share: Root, code: ContractCode) -> Root:
    """`own` holds what other venues say of the same spelling."""
    markets = {(code.venue, kind) for kind in CODED_KINDS}
    root = Root(
        own.symbol,
        [*own.versions, *(_version(each, code) for each in share.versions if (each.venue, each.kind) in markets)],
        [*own.adjustments, *(_adjustment(row, code) for row in share.adjustments if (row.venue, row.kind) in markets)],
        [*own.doubts, *(row._replace(symbol=own.symbol) for row in share.doubts if (row.venue, row.kind) in markets)],
        [*own.held, *(each for each in share.held if each.venue == code.venue)],
    )
    root.code, root.is_guessed = code, not own.venues and code.venue in share.venues
    return root


def _root(share: str | None, code: ContractCode) -> str | None:
    return share and share + code.suffix


def _id(contract_id: str | None, code: ContractCode) -> str:
    parts = (contract_id or "").split(":")
    return ":".join(part + code.suffix * (index == 2) for index, part in enumerate(parts))


def _version(version: Version, code: ContractCode) -> Version:
    contract_id, terms = _id(version.contract_id, code), version.terms
    if terms:
        roots = {name: _root(getattr(terms, name), code) for name in ("symbol", "predecessor", "successor")}
        terms = terms.replace(contract_id=contract_id, **roots)
    days = version.effective_from, version.effective_to, version.known_from, version.known_to
    return Version(
        (version.venue, version.kind, *days, contract_id, version.factor, version.last_day, document_of(terms))
    )


def _adjustment(row: AdjustmentRow, code: ContractCode) -> AdjustmentRow:
    return row._replace(
        symbol=row.symbol + code.suffix,
        new_symbol=_root(row.new_symbol, code),
        contract_id=_id(row.contract_id, code) or None,
        new_contract_id=_id(row.new_contract_id, code) or None,
        absorbed=_id(row.absorbed, code) or None,
    )
