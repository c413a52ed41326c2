"""One call held through a 2-for-1 split and a merger, from files of quotes and closes. The issuers are fictional."""

import tempfile
from pathlib import Path

import polars as pl

from ledger import Ledger, Memo
from projections import Contracts

HERE = Path(__file__).parent


def memo(number, day, action, **step):
    fields = {"venue": "OCC", "number": number, "published": day, "event": "effective", "actions": [action]}
    return Memo.model_validate({**fields, "steps": [{"effective": day, **step}]})


SPLIT = memo(
    "99011", "2024-02-01", "split", symbols={"ZPL": "ZPL"}, contract_factor="2",
    strike={"operation": "divide", "by": "2"},
)  # fmt: skip
MERGER = memo(
    "99012", "2024-04-01", "merger", symbols={"ZPL": "ZPM1"},
    deliverable=[{"type": "security", "symbol": "ZPM", "quantity": "50"}, {"type": "cash", "amount": "1500.00"}],
)  # fmt: skip

with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "example.db")) as ledger:
    ledger.append(SPLIT, MERGER)
    quotes = pl.read_csv(HERE / "chain.csv")
    joined = Contracts(ledger).join(quotes, lineage=True, prices=HERE / "closes.csv", floats=True)

# Buy one contract of the first row's series, and mark it at the middle of each day's quote.
contracts = pl.col("contract_factor") / pl.col("contract_factor").first()
value = contracts * pl.col("multiplier") * (pl.col("bid") + pl.col("ask")) / 2
held = joined.filter(series_id=joined["series_id"][0]).select(
    pl.col("date").str.to_date("%m/%d/%y"), "symbol", contracts, "underlying_price",
    value=value, profit=value - value.first(),
)  # fmt: skip

print("date        symbol                contracts  underlying    value   profit")
for row in held.iter_rows():
    print("{}  {:<20} {:>10.0f} {:>11.2f} {:>8.2f} {:>8.2f}".format(*row))
