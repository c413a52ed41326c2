"""From what was typed to a memo. Every fault is collected, each with the path of its field."""

import re
from typing import Any, NamedTuple

from pydantic import ValidationError

from ledger import Memo
from ledger.model.validity import advice_on
from projections.web.form.draft import ROOT, Node, unshowable
from projections.web.form.shapes import Shape

_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_NOT_READ = "not read:"


class Fault(NamedTuple):
    path: str
    """Empty if no one field is to blame."""
    message: str


def memo_from(draft: Node, stored: Memo) -> tuple[Memo | None, list[Fault]]:
    """The memo has no problems and no doubts: the page has the user answer for each."""
    reader = _Reader(stored)
    memo = reader.value(draft)
    return (None if reader.faults else memo), reader.faults


class _Reader:
    def __init__(self, stored: Memo) -> None:
        self.faults: list[Fault] = []
        self._identity = {"venue": stored.venue, "number": stored.number}
        self._originals = unshowable(stored)

    def value(self, node: Node) -> Any:
        if node.shape.is_box:
            return self._box(node)
        if not node.is_present:
            return None
        if node.shape.kind == "rows":
            return tuple(map(self.value, node.children))
        return self._pairs(node) if node.shape.kind == "pairs" else self._group(node)

    def _box(self, node: Node) -> Any:
        shape, text = node.shape, node.text.strip()
        if not text and shape.kind != "lines":
            if shape.is_required:
                self.faults.append(Fault(node.path, "fill this in"))
        elif shape.kind == "date" and not _DAY.fullmatch(text):
            # pydantic would take a bare number for seconds since 1970.
            self.faults.append(Fault(node.path, "write a real date as YYYY-MM-DD"))
        elif shape.name == "description" and text.startswith(_NOT_READ):
            self.faults.append(Fault(node.path, "this part was not read: choose its kind and fill it in, or remove it"))
        elif shape.validator:
            try:
                return shape.validator.validate_python(self._tidied(shape, text))
            except ValidationError as error:
                self.faults.append(Fault(node.path, _advice(error, shape.name)))
        return None

    def _tidied(self, shape: Shape, text: str) -> object:
        match shape.kind:
            case "code":
                return text.upper()
            case "lines":
                return text.replace(",", " ").split()
            case "number":
                # 2,944.00 is as memos print it. 0,5 is left to be refused.
                figure = text.removeprefix("$")
                return figure.replace(",", "") if _GROUPED.fullmatch(figure) else figure
            case "text":
                return self._originals.get(text, text)
        return shape.choices.get(text, text)

    def _pairs(self, node: Node) -> dict[object, object]:
        pairs: dict[object, object] = {}
        for left, right in (row.children for row in node.children):
            key = self.value(left)
            if key is not None and key in pairs:
                self.faults.append(Fault(left.path, f"{key} is listed twice: remove one"))
            pairs[key] = self.value(right)
        return pairs

    def _group(self, node: Node) -> Any:
        faults_before = len(self.faults)
        values = {child.shape.name: self.value(child) for child in node.children}
        model = (node.shape.variant(node.text) if node.shape.kind == "either" else node.shape).model
        if model is None or len(self.faults) > faults_before:
            return None
        # An empty box stays unstated, so that the ledger fills in the venue's currency, say.
        stated = {name: value for name, value in values.items() if value is not None}
        try:
            return model.model_validate(stated | self._identity if node.path == ROOT else stated)
        except ValidationError as error:
            self.faults += (Fault(f"{node.path}.{each['loc'][0]}", advice_on(each)) for each in error.errors())
            return None


def _advice(error: ValidationError, name: str) -> str:
    first = error.errors()[0]
    match first["type"]:
        case "decimal_parsing" | "finite_number":
            return "write a plain number, such as 52.6"
        case "int_parsing":
            return "write a whole number"
        case "greater_than_equal" if "Decimal" in repr(first.get("ctx")):
            return "it must be above zero"
    first["loc"] = (name,)
    return advice_on(first)
