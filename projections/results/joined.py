"""What joining or back-adjusting a file came to."""

from datetime import date

from pydantic import Field

from projections.results.caveat import Answer, Caveat, Caveats, Warnings


class Joined(Answer):
    """The counts of a file that has been joined."""

    output: str = Field(description="The file written.")
    rows: int = Field(description="How many it has.")
    unknown: int = Field(description="Rows whose terms are not known.")
    held: int = Field(description="Rows whose root has a memo held for review.")
    warned: int = Field(description="Rows with a caveat.")
    unknown_symbols: tuple[str, ...] = Field(description="Up to twenty of the unknown rows' symbols.")
    lacking_prices: tuple[str, ...] | None = Field(
        default=None, description="Up to twenty tickers that lacked a close."
    )
    warnings: tuple[str, ...] | None = Field(default=None, description="The message of each of `caveats`.")
    caveats: tuple[Caveat, ...] | None = Field(default=None, description="About the file as a whole.")

    def _summary(self) -> str:
        return f"{self.rows:,} rows in {self.output}, {self.unknown:,} unknown and {self.warned:,} with a warning"

    def remarks(self) -> list[str]:
        """The lines for stderr."""
        lines = list(self.warnings or ())
        if self.unknown:
            lines.append(f"{self.unknown} rows have the basis 'unknown', such as: {', '.join(self.unknown_symbols)}")
        if self.held:
            lines.append(f"{self.held} rows name a root with a memo held for review. See `caledger held`.")
        if self.warned:
            lines.append(f"{self.warned} rows are marked in the column `warning`. `caledger terms` on one says why.")
        if self.lacking_prices:
            lines.append(f"Some rows have no underlying_price, as a close is lacking: {', '.join(self.lacking_prices)}")
        return lines


class BackAdjusted(Answer):
    """The counts of a file that has been back-adjusted."""

    output: str = Field(description="The file written.")
    as_of: date = Field(description="The day whose terms the rows are now in.")
    rows: int = Field(description="How many it has, with the closing rows.")
    adjusted: int = Field(description="Rows that have a new label, strike or scale.")
    settled: int = Field(description="Closing rows that were added for series that became cash.")
    unplaced: int = Field(description="Rows that could not be placed, and are as they were.")
    warned: int = Field(description="Rows with a caveat, the unplaced among them.")
    warnings: Warnings = ()
    caveats: Caveats = ()

    def _summary(self) -> str:
        return (
            f"{self.rows:,} rows in {self.output}, in the terms of {self.as_of}: {self.adjusted:,} adjusted, "
            f"{self.settled:,} added as settled and {self.warned:,} with a warning"
        )
