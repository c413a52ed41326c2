"""Which of the memos that OCC's index lists, and the ledger lacks, could bear on a contract on a day."""

from collections.abc import Collection
from datetime import date

from ledger.venues import OCC
from projections.caveats import about_memos
from projections.fold.family import RootKey
from projections.lookup.clocks import Clocks
from projections.results.caveat import Caveat
from projections.tables.evidence import Lacking
from projections.tables.rows import OPEN, StepRow
from projections.tables.view import View


def of_lacking_memos(view: View, key: RootKey, clocks: Clocks) -> list[Caveat]:
    """For the root's terms on the day. Once a known memo has stated them afresh, what came before does not matter."""
    steps = _steps_by_then(view, key, clocks)
    return [
        _caveat(each)
        for each in about_its_contract(view, key, clocks)
        if not any(_comes_after(row, each) and _states_afresh(row, each) for row in steps)
    ]


def of_lacking_since(view: View, key: RootKey, since: date, clocks: Clocks) -> list[Caveat]:
    """For a holding from that day, whose strike or count any later memo could have changed for good."""
    later = (
        each for each in about_its_contract(view, key, clocks) if max(each.day, each.published) > since.isoformat()
    )
    return list(map(_caveat, later))


def about_its_contract(view: View, key: RootKey, clocks: Clocks) -> list[Lacking]:
    """Those that some answer about the root that day has, for one holder or another. `gaps` lists the same.

    In hindsight, one that was neither posted nor effective by the day has no bearing.
    """
    as_of, known = clocks.as_text
    listed = view.evidence.lacking(key.root) if key.venue == "OCC" else []
    by_then = [each for each in listed if each.published <= known and min(each.published, each.day) <= as_of]
    steps = _steps_by_then(view, key, clocks) if by_then else []
    return [each for each in by_then if not any(_comes_after(row, each) and _makes_moot(row, each) for row in steps)]


def lacking_about(view: View, roots: Collection[str], clocks: Clocks) -> set[str]:
    """The numbers of those that bear on any of the roots."""
    keys = (RootKey("OCC", kind, root) for root in roots for kind in OCC.kinds(root))
    return {each.memo for key in keys for each in about_its_contract(view, key, clocks)}


def _steps_by_then(view: View, key: RootKey, clocks: Clocks) -> list[StepRow]:
    if not view.evidence.has_index:
        return []
    as_of, known = clocks.as_text
    steps = view.root(key.root).known_steps(key.venue, key.kind, known)
    return [row for row in steps if row.contract_id and (row.effective or OPEN) <= as_of]


def _comes_after(row: StepRow, lacking: Lacking) -> bool:
    """A memo that was published after the known one could update it, and one effective after could adjust again."""
    return lacking.published < row.published and lacking.day <= row.place.day


def _makes_moot(row: StepRow, lacking: Lacking) -> bool:
    """ZCE was renamed ZCN in 2025, so a memo of 2019 about ZCN is about another company.

    And an anticipated action that a known memo has since made firm has nothing left to say.
    """
    is_a_move_in = row.is_whole_move and row.new_symbol == lacking.symbol and row.contract_id == row.new_contract_id
    is_anticipation = lacking.is_anticipated and row.announced and (row.is_whole_move or bool(row.deliverable))
    return is_a_move_in or bool(is_anticipation)


def _states_afresh(row: StepRow, lacking: Lacking) -> bool:
    """The root's contracts left it, or a memo gave their whole deliverable. That does not restate how they settle."""
    return row.is_whole_move or (row.deliverable is not None and not lacking.is_about_settlement)


def _caveat(lacking: Lacking) -> Caveat:
    link = OCC.link_to(lacking.memo)
    return about_memos.lacking(lacking.memo, lacking.published, lacking.symbol, lacking.title, link)
