"""A memo's rulings on exercise by exception become steps, or join the steps that it has."""

from ledger.model.memo import Step
from ledger.readers.occ.prose import wordings as says
from ledger.readers.occ.prose.automatic_exercise import Ruling, rulings_in
from ledger.readers.occ.terms.reading import Reading


def is_announced(subject: str) -> bool:
    """`Removal From Ex-by-Ex Processing` is. `Ex-by-Ex Thresholds` is not."""
    has_direction = says.TAKEN_OUT.search(subject) or says.PUT_BACK.search(subject)
    return bool(says.BY_EXCEPTION.search(subject) and has_direction)


def with_automatic_exercise(reading: Reading, steps: list[Step]) -> list[Step]:
    rulings = rulings_in(reading.outline.sentences)
    by_root = _by_root(reading, rulings)
    if not by_root and is_announced(reading.outline.subject):
        reading.findings.add("cannot read which options leave exercise by exception, or return to it", 0)
    steps = list(steps)
    for root, ruling in by_root:
        _place(reading, steps, root, ruling)
    return steps


def _by_root(reading: Reading, rulings: list[Ruling]) -> list[tuple[str, Ruling]]:
    """A ruling that names no root is for those of the header. `ZA options` stands for its FLEX root 2ZA too."""
    own = [each.final or each.origin for each in reading.contracts if each.kind == "option"]
    named = [(each.root, each) for each in rulings if each.root]
    left = [root for root in own if root not in dict(named)]
    if len({each.change.applies for each in rulings}) == 1:
        general = next((each for each in rulings if not each.root), None)
        flex = [(root, each) for root in left for name, each in named if root[1:] == name]
        return named + ([(root, general) for root in left] if general else flex)
    for unnamed in (each for each in rulings if not each.root):
        reading.findings.add("cannot tell which options this sentence is about", unnamed.sentence.start)
    return named


def _place(reading: Reading, steps: list[Step], root: str, ruling: Ruling) -> None:
    """On the root's step of that day, if it has one. A later sentence that repeats a ruling adds nothing."""
    lines = {"automatic_exercise": reading.lines(ruling.sentence)}
    for index, step in enumerate(steps):
        if root not in step.symbols.values() or ruling.day not in (None, step.effective):
            continue
        if not step.automatic_exercise:
            steps[index] = step.replace(automatic_exercise=ruling.change, lines={**(step.lines or {}), **lines})
        elif step.automatic_exercise.applies != ruling.change.applies:
            reading.findings.add(f"{root} both leaves exercise by exception and returns to it", ruling.sentence.start)
        return
    headed = next((piece.value.day for piece in reading.outline.header.named("date") if piece.value.firm), None)
    steps.append(
        Step(
            symbols={root: root},
            effective=ruling.day or headed or reading.published,
            automatic_exercise=ruling.change,
            lines={"symbols": reading.lines(ruling.sentence), **lines},
        )
    )
