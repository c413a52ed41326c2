"""What the form calls things, and which it shows first. A field that is not named here still gets a box."""

LABELS = {
    "Memo.published": "Published on",
    "Memo.event": "What the memo does",
    "Memo.actions": "Corporate actions",
    "Memo.flags": "Banners",
    "Memo.cites": "Memos cited",
    "Memo.mentions": "Other roots named",
    "Memo.expected": "Expected period",
    "Expected.period": "Period, in the memo's words",
    "Expected.by": "Last day of the period",
    "Step.kind": "Contract",
    "Step.symbols": "Roots",
    "Step.effective": "Effective date",
    "Step.contract_factor": "Contracts multiplied by",
    "Step.strike": "Strike change",
    "Step.settlement_price": "Futures price change",
    "Step.allocation": "Settlement allocation",
    "Step.formula": "Pricing formula",
    "Step.settlement": "Settlement statement",
    "Step.more_settlement": "Further settlement statements",
    "Step.automatic_exercise": "Exercise by exception",
    "Step.acceleration": "Accelerated expiration",
    "Step.paid": "Cash in lieu paid",
    "Step.priced_expiry": "Expiry that the formula prices",
    "Step.series": "Only these series",
    "Step.recap": "Earlier terms",
    "Step.lines": "Source lines",
    "PriceChange.operation": "Each price is",
    "PriceChange.by": "Divisor, factor or amount",
    "PriceChange.places": "Decimal places",
    "PriceChange.table": "Table of prices",
    "TableRow.old": "Old price",
    "TableRow.new": "New price",
    "SettlementChange.delayed": "Delayed",
    "SettlementChange.parts": "Parts affected",
    "SettlementChange.reason": "Cause of the delay",
    "SettlementChange.since": "For exercises from",
    "SettlementChange.until": "Delay ends on",
    "SettlementChange.method": "Settles",
    "AutomaticExercise.applies": "Exercised by exception",
    "AutomaticExercise.from_expiry": "From the expiry of",
    "Acceleration.to": "New expiry",
    "Acceleration.after": "For series expiring after",
    "ListedSeries.right": "Call or put",
    "Recap.deliverable": "Earlier deliverable",
    "Recap.memo": "Set by memo",
    "Formula.weights": "Securities priced",
    "Formula.constant": "Plus cash",
    "Security.form": "Warrants or rights",
    "Security.expires": "Rights lapse on",
    "CashInLieu.quantity": "Fraction of a share",
    "CashInLieu.less": "Less fees",
    "Cash.amount": "Cash per contract",
    "Cash.breakdown": "Breakdown of the cash",
    "CashPart.amount": "Cash per contract",
    "CashPart.quantity": "Fraction of a share",
    "CashPart.price": "Price per share",
    "Pending.description": "What is awaited",
    "symbol": "Ticker",
    "cusip": "CUSIP",
}

ROWS = {
    "steps": "step",
    "actions": "corporate action",
    "flags": "banner",
    "cites": "cited memo",
    "mentions": "named root",
    "symbols": "root",
    "deliverable": "part",
    "allocation": "allocation",
    "weights": "priced security",
    "more_settlement": "further statement",
    "paid": "payment",
    "series": "series",
    "lines": "term's lines",
    "table": "price",
    "parts": "affected part",
    "breakdown": "cash item",
}
"""What one row of each list is called."""

COLUMNS = {
    "symbols": ("Old root", "New root"),
    "allocation": ("Ticker", "Percent of strike"),
    "weights": ("Ticker", "Weight"),
    "lines": ("Term", "Line numbers"),
}

CHOICES = {
    "security": "Shares",
    "unlisted": "Unlisted security",
    "pending": "Pending part",
    "cfd": "CFD",
    "divide": "Divided",
    "multiply": "Multiplied",
    "subtract": "Reduced",
    "clearing": "Through clearing",
    "anticipated": "Anticipates an action",
    "updated": "Updates an earlier memo",
    "effective": "Adjusts contracts",
    "cash_in_lieu_determined": "Fixes cash in lieu",
    "cancelled": "Calls an action off",
    "pricing_noticed": "Prices an expiry",
    "settlement_changed": "Changes settlement",
    "noted": "Changes nothing",
}

USUAL = {"Memo.steps", "Step.kind", "Step.effective", "Step.deliverable", "SettlementChange.delayed", "Acceleration.to"}
"""In view even when empty, as every required field is. Any other is in view once it has a value."""

RARE = {
    *("Memo.subject", "Memo.actions", "Memo.flags", "Memo.cites", "Memo.mentions"),
    *("Step.lines", "Step.recap", "Step.series", "PriceChange.table", "PriceChange.places"),
    *("Security.cusip", "Unlisted.cusip", "Cash.currency", "Cash.breakdown"),
}
"""Folded away even when they have a value."""


def plain(name: str) -> str:
    return name.replace("_", " ").capitalize()


def label_of(model: str, field: str) -> str:
    return LABELS.get(f"{model}.{field}") or LABELS.get(field) or plain(field)


def choice_of(value: str) -> str:
    return CHOICES.get(value) or plain(value)
