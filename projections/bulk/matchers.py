"""Reading as much of the ledger as a join needs, and keeping it for the next."""

from functools import cached_property

from ledger.venues import contract_code
from projections.bulk.aliases import parts_of
from projections.bulk.extra import pl
from projections.bulk.lookup import Lookup
from projections.bulk.matching import Matcher
from projections.bulk.request import Choice
from projections.bulk.snapshot import Snapshot
from projections.bulk.symbols import Symbols
from projections.bulk.tickers import adjusted_roots
from projections.tables.view import View


class Matchers:
    """For one view and one choice of clocks. Until `load_all`, use it only inside that view's transaction."""

    def __init__(self, view: View, choice: Choice, *, as_text: bool) -> None:
        self._view, self._choice = view, choice._replace(venue=view.venue(choice.venue))
        self.venue, self.as_text = self._choice.venue, as_text
        self.snapshot = Snapshot(view)
        self._matcher: Matcher | None = None
        self._covered: pl.Series | None = None
        """The keys that the matcher was made for; none if it has the whole ledger."""

    def covering(self, symbols: Symbols) -> Matcher:
        """The first frame's roots are read alone. Other roots later suggest many frames, so then all are read."""
        keys = pl.concat([symbols.roots["spelled"], symbols.roots["root"]]).drop_nulls().unique()
        if self._matcher is None:
            self._matcher, self._covered = self._made_for({root for key in keys for root in _stored_as(key)}), keys
        elif self._covered is not None and not keys.is_in(self._covered.implode()).all():
            return self.load_all()
        return self._matcher

    def also_for(self, roots: pl.Series) -> Matcher:
        """One that has these roots, without giving up the one in use."""
        if self._matcher and (self._covered is None or roots.is_in(self._covered.implode()).all()):
            return self._matcher
        return self._made_for({root for key in roots for root in _stored_as(key)})

    @cached_property
    def adjusted_roots(self) -> pl.DataFrame:
        return adjusted_roots(self._view, self._choice)

    def load_all(self) -> Matcher:
        if self._matcher is None or self._covered is not None:
            self._matcher, self._covered = self._made_for(None), None
        return self._matcher

    def _made_for(self, roots: set[str] | None) -> Matcher:
        return Matcher(Lookup(self._view, self._choice, roots), self.snapshot, as_text=self.as_text)


def _stored_as(key: str) -> list[str]:
    """A contract code may have no rows but its share's."""
    root = parts_of(key)[0]
    return [root, code.share] if (code := contract_code(root)) else [root]
