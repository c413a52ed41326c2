"""The buttons that add and remove a step, a part or a row. The page has no script, so each draws the form again."""

from typing import NamedTuple

from ledger import LedgerError
from projections.web.form.draft import Node, Typed, draft_of
from projections.web.form.shapes import Shape


class Edited(NamedTuple):
    typed: Typed
    focus: str
    """The path of what the user was working on."""


def edited(typed: Typed, button: str) -> Edited:
    """`button` is such as "add memo.steps.0.deliverable cash", "remove memo.steps.1" or "redraw memo.steps.0"."""
    verb, path, variant, *_ = [*button.split(" "), "", ""]
    draft = draft_of(typed)
    node, parent = draft.find(path), draft.find(path.rpartition(".")[0])
    if node and verb == "redraw":
        return Edited(typed, path)
    if node and verb == "add" and not node.shape.is_box:
        return _added(typed, node, variant)
    if node and parent and verb == "remove":
        return Edited(_removed(typed, node, parent), parent.path)
    raise LedgerError("The form has no such button. Load the page again.")


def _added(typed: Typed, node: Node, variant: str) -> Edited:
    if not node.shape.is_list:
        return Edited({**_blank(node.shape, node.path), **typed}, node.path)
    row = f"{node.path}.{len(node.children)}"
    return Edited({**typed, **_blank(node.shape.inside[0], row), node.path: "", row: variant}, row)


def _blank(shape: Shape, path: str) -> dict[str, str]:
    """A new step starts with a row for its root, and a new formula with one for its ticker."""
    first_rows = {f"{path}.{each.name}.0": "" for each in shape.inside if each.is_list and each.is_required}
    return {path: "", **first_rows}


def _removed(typed: Typed, node: Node, parent: Node) -> Typed:
    kept = {path: text for path, text in typed.items() if not node.holds(path)}
    if not parent.shape.is_list:
        return kept
    index = parent.children.index(node)
    for earlier, later in zip(parent.children[index:], parent.children[index + 1 :], strict=False):
        moved = [path for path in kept if later.holds(path)]
        kept |= {earlier.path + path.removeprefix(later.path): kept.pop(path) for path in moved}
    if parent.shape.name == "deliverable":
        return kept | _without_line(typed, parent, index)
    if len(parent.children) == 1:
        kept.pop(parent.path, None)
    return kept


def _without_line(typed: Typed, deliverable: Node, index: int) -> dict[str, str]:
    """A step gives one source line for each part, in order. The parts that are left must keep their own."""
    lines = draft_of(typed).find(deliverable.path.removesuffix("deliverable") + "lines")
    for term, numbers in (row.children for row in (lines.children if lines else ())):
        listed = numbers.text.replace(",", " ").split()
        if term.text == "deliverable" and len(listed) == len(deliverable.children):
            return {numbers.path: ", ".join(listed[:index] + listed[index + 1 :])}
    return {}
