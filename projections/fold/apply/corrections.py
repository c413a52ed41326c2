"""#2 pays $20 on June 5, and #3 corrects that to $19 on June 12. Once #3 is known, the cash is $19 from June 5."""

from datetime import date

from projections.fold.periods import FOREVER
from projections.fold.settlement.obligation import Payment
from projections.fold.settlement.payments import Correction
from projections.fold.steps import RootStep


class Corrections:
    def __init__(self) -> None:
        self.by_obligation: dict[str, list[Payment]] = {}
        self._by_step: dict[RootStep, list[Correction]] = {}

    def replace(self, step: RootStep, corrections: list[Correction]) -> date:
        """Note what the step now corrects. Returns the day from which the timeline must be applied again."""
        before = self._by_step.pop(step, [])
        if corrections:
            self._by_step[step] = corrections
        if _amounts(before) == _amounts(corrections):
            return FOREVER
        everything = (each for own in self._by_step.values() for each in own)
        self.by_obligation = {}
        for correction in sorted(everything, key=lambda each: each.payment.order):
            self.by_obligation.setdefault(correction.obligation_id, []).append(correction.payment)
        return min(each.opened for each in (*before, *corrections))


def _amounts(corrections: list[Correction]) -> list[tuple[str, Payment]]:
    return [(each.obligation_id, each.payment) for each in corrections]
