"""The answer to "is my covered call still covered?"."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from projections.results.caveat import Answer, Caveats, Warnings

CoverType = Literal["security", "unlisted", "cash", "pending"]


class Cover(Answer):
    """One thing that an account's short calls must deliver, against what it holds."""

    NULLABLE = ("needed", "held", "short")

    account: str = Field(description="As the file names it.")
    type: CoverType = Field(description="What it is.")
    symbol: str = Field(description="A ticker, the currency of cash, or the words for anything else.")
    needed: Decimal | None = Field(description="If every short call were assigned. Null if none of it is yet fixed.")
    held: Decimal | None = Field(default=None, description="Null for cash, and where it cannot be known.")
    short: Decimal | None = Field(default=None, description="How many are lacking; 0 if covered. Null as `held` is.")
    warnings: Warnings = ()
    caveats: Caveats = ()

    @property
    def verdict(self) -> str:
        if self.short is None:
            return "cash to deliver" if self.type == "cash" else "cannot be known"
        return f"NOT COVERED: {self.short:,f} short" if self.short else "covered"

    def _summary(self) -> str:
        needed = "" if self.needed is None else f"{self.needed:,f} "
        return f"{needed}{self.symbol}: {self.verdict}"
