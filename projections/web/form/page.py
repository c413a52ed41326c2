"""Drawing the form: what was typed, with any faults beside their fields, or with a preview."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import render_template

from projections.web.form import words
from projections.web.form.case import Case
from projections.web.form.draft import Node, Typed, draft_of
from projections.web.form.preview import Effect
from projections.web.form.reading import Fault


@dataclass(frozen=True)
class Page:
    case: Case
    typed: Typed
    faults: Sequence[Fault] = ()
    focus: str = ""
    effects: Sequence[Effect] | None = None
    is_stale: bool = False

    def drawn(self) -> str:
        return render_template("review/form.html", page=self, draft=draft_of(self.typed), choice_of=words.choice_of)

    def faults_at(self, path: str) -> list[str]:
        return [fault.message for fault in self.faults if fault.path == path]

    def must_show(self, nodes: Sequence[Node]) -> bool:
        """Folded fields are opened if one has a fault, or has just been added to."""
        paths = [self.focus, *(fault.path for fault in self.faults)]
        return any(node.holds(path) for node in nodes for path in paths)

    def place_of(self, draft: Node, path: str) -> str:
        """Such as "Step 1, Deliverable, Part 2, Quantity"."""
        for concern in self.case.concerns:
            if concern.name == path:
                return f"“{concern.message}”"
        return ", ".join(_names(draft, path)) or {"reason": "Reason"}.get(path, "")


def _names(node: Node, path: str) -> list[str]:
    for number, child in enumerate(node.children, start=1):
        if child.holds(path):
            name = f"{child.shape.label.capitalize()} {number}" if node.shape.is_list else child.shape.label
            return _names(child, path) if child.path == "memo.steps" else [name, *_names(child, path)]
    return []
