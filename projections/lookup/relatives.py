"""The roots that a question about some symbols is also about."""

from collections.abc import Collection

from projections.tables.view import View


def with_successors(view: View, symbols: Collection[str]) -> list[str]:
    """The roots, the shares that contract codes follow, and every root that their contracts ever moved to."""
    shares = [root.code.share for root in map(view.root, symbols) if root.code and root.is_guessed]
    roots = list(dict.fromkeys((*symbols, *shares)))
    seen = set(roots)
    for root in roots:  # The list grows as successors are found.
        for row in view.root(root).steps:
            if row.symbol == root and row.new_symbol and row.new_symbol not in seen and row.is_whole_move:
                seen.add(row.new_symbol)
                roots.append(row.new_symbol)
    return roots


def around(view: View, symbols: Collection[str]) -> set[str]:
    """Those, and the roots that have delivered their tickers: people ask about GREE when they hold GREE1."""
    return {*with_successors(view, symbols), *(row.symbol for symbol in symbols for row in view.deliveries(symbol))}
