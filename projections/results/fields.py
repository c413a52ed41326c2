"""The fields that several answers have, each described once."""

from datetime import date
from typing import Annotated

from pydantic import Field

VenueCode = Annotated[str, Field(description="OCC, JSE or another venue's code.")]
ContractId = Annotated[str, Field(description="The same through every rename and adjustment. Do not parse it.")]
Basis = Annotated[str, Field(description="Where the terms come from: memo, report, assumed or retired.")]
Confirmed = Annotated[
    date | None, Field(description="The day of a recent settlements report that agrees with the deliverable.")
]
Memos = Annotated[tuple[str, ...], Field(description="The numbers of the memos behind it, oldest first.")]
Related = Annotated[
    tuple[str, ...], Field(description="For a plain root, the other roots in force that deliver its ticker.")
]
SeriesSymbol = Annotated[str | None, Field(description="The OCC symbol of the series, if one was asked about.")]
