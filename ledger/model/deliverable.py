"""What one contract delivers, and the formula that prices it."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from textwrap import shorten
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, PlainSerializer, RootModel, StringConstraints

from ledger.model.decimals import ZERO, half_up, money, trimmed
from ledger.model.result import Result
from ledger.system.entry import entry_point

Symbol = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9](?:[A-Z0-9&._-]{0,22}[A-Z0-9])?$")]
Currency = Annotated[str, StringConstraints(pattern=r"^[A-Z]{3}$")]
# pydantic's own way calls `str`, which looks for Ctrl-C. It would swallow that, and write "<unprintable Decimal
# object>" for the number. This method gives the same text, and does not look.
_AS_TEXT = PlainSerializer(Decimal.__str__, return_type=str, when_used="json")
Figure = Annotated[Decimal, _AS_TEXT]
"""For any other number in a model that is stored."""
Positive = Annotated[Decimal, Field(ge=Decimal("1e-15"), lt=10**15), _AS_TEXT]
Amount = Annotated[Decimal, Field(ge=0, lt=10**15), _AS_TEXT]


def bare(ticker: str) -> str:
    """LGF.A, LGF/A and LGF A are one ticker, and its options' root is LGFA."""
    return ticker if ticker.isalnum() else "".join(filter(str.isalnum, ticker))


class Security(Result):
    """Whole shares, warrants or rights."""

    type: Literal["security"] = Field(default="security", description="Which kind of component this is.")
    symbol: Symbol = Field(description="The security's ticker.")
    quantity: Positive = Field(description="How many one contract delivers.")
    cusip: str | None = Field(default=None, description="The security's CUSIP, if the memo gives it.")
    form: Literal["warrant", "right"] | None = Field(
        default=None, description="Set for warrants or rights, and absent for shares."
    )
    expires: date | None = Field(default=None, description="When rights are expected to lapse.")

    def _summary(self) -> str:
        return f"{self.quantity:f} {self.symbol}" + (f" {self.form}s" if self.form else "")


class Unlisted(Result):
    """A security with no ticker, such as unlisted warrants, preferred shares or contingent rights."""

    type: Literal["unlisted"] = Field(default="unlisted", description="Which kind of component this is.")
    name: Annotated[str, StringConstraints(min_length=1, max_length=300)] = Field(description="As its memo names it.")
    quantity: Positive = Field(description="How many one contract delivers.")
    cusip: str | None = Field(default=None, description="The security's CUSIP, if the memo gives it.")

    def _summary(self) -> str:
        return f"{self.quantity:f} {self.name} (unlisted)"


class CashInLieu(Result):
    """A fraction of a share whose cash value is not yet determined."""

    type: Literal["cash_in_lieu"] = Field(default="cash_in_lieu", description="Which kind of component this is.")
    symbol: Symbol = Field(description="The ticker of the security that is paid for in cash.")
    quantity: Positive = Field(description="The fraction of a share, for one contract.")
    approximate: Literal[True] | None = Field(
        default=None, description="Set if the memo gives the fraction only roughly."
    )
    less: Annotated[str, StringConstraints(max_length=200)] | None = Field(
        default=None, description="Fees that will come off it, in the memo's words."
    )

    def _summary(self) -> str:
        fees = f" (less {self.less})" if self.less else ""
        return f"cash in lieu of {'about ' if self.approximate else ''}{self.quantity:f} {self.symbol}{fees}"


class CashPart(Result):
    """A part of the cash. With a symbol, it is what was paid for a fraction of that security."""

    amount: Amount = Field(description="The cash, for one contract.")
    symbol: Symbol | None = Field(default=None, description="The security whose fraction it pays for.")
    quantity: Positive | None = Field(default=None, description="The fraction of a share that it pays for.")
    price: Amount | None = Field(default=None, description="The price of a whole share that was used.")

    def _summary(self) -> str:
        fraction = f"{self.quantity:f}" if self.quantity else "a fraction of"
        paid_for = f" for {fraction} {self.symbol}" if self.symbol else ""
        price = "" if self.price is None else f" at {self.price:f}"
        return f"{self.amount:f}{paid_for}{price}"


class Cash(Result):
    """Fixed cash. It is `estimated` while fees or withholdings may still change it."""

    type: Literal["cash"] = Field(default="cash", description="Which kind of component this is.")
    amount: Amount = Field(description="All the fixed cash of one contract.")
    currency: Currency = Field(default="USD", description="The cash's currency, such as USD.")
    estimated: Literal[True] | None = Field(default=None, description="Set while fees or withholdings may change it.")
    breakdown: tuple[CashPart, ...] | None = Field(
        default=None, description="The parts that make up the amount, if known."
    )

    def _summary(self) -> str:
        return money(self.amount, self.currency) + (" (estimated)" if self.estimated else "")


class Pending(Result):
    """Something a later memo will fix, such as what non-electing holders receive."""

    type: Literal["pending"] = Field(default="pending", description="Which kind of component this is.")
    description: str = Field(description="What is awaited, in the memo's words.")

    def _summary(self) -> str:
        return f"pending: {self.description}"


Component = Annotated[Security | Unlisted | CashInLieu | Cash | Pending, Field(discriminator="type")]


class Deliverable(RootModel[tuple[Component, ...]]):
    """The components of one contract. Empty when the shares were cancelled."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    root: tuple[Component, ...] = Field(description="The components, in the memo's order.")

    def __iter__(self) -> Iterator[Component]:  # type: ignore[override]
        return iter(self.root)

    def __len__(self) -> int:
        return len(self.root)

    def __getitem__(self, index: int) -> Component:
        return self.root[index]

    def __str__(self) -> str:
        return " + ".join(map(str, self.root)) or "nothing"

    def __repr__(self) -> str:
        return f"<Deliverable {shorten(str(self), width=100, placeholder='...')}>"

    @property
    def securities(self) -> list[Security]:
        return [part for part in self.root if part.type == "security"]

    @property
    def unlisted(self) -> list[Unlisted]:
        """The securities with no ticker. They are in neither `securities` nor `shares`."""
        return [part for part in self.root if part.type == "unlisted"]

    @property
    def fractions(self) -> list[CashInLieu]:
        return [part for part in self.root if part.type == "cash_in_lieu"]

    @property
    @entry_point
    def cash(self) -> Decimal:
        """The fixed cash alone. Pending cash in lieu is in `fractions`."""
        return sum((part.amount for part in self.root if part.type == "cash"), ZERO)

    @property
    def currency(self) -> str | None:
        return next((part.currency for part in self.root if part.type == "cash"), None)

    @property
    @entry_point
    def shares(self) -> dict[str, Decimal]:
        """Whole shares plus the pending fraction, by ticker."""
        totals: dict[str, Decimal] = {}
        for part in self.root:
            if part.type == "security" or part.type == "cash_in_lieu":
                totals[part.symbol] = totals.get(part.symbol, ZERO) + part.quantity
        return totals

    @property
    def is_described(self) -> bool:
        """False while a component is only words, so that no arithmetic applies."""
        return all(part.type != "pending" for part in self.root)

    @property
    def is_determined(self) -> bool:
        return self.is_described and not (self.fractions or is_estimated(self))

    def same_as(self, other: "Deliverable") -> bool:
        """Equal in what is delivered, whatever the CUSIPs, the order or the digits of an approximation."""
        return has_same_securities(self, other) and self._rest() == other._rest()

    def _rest(self) -> tuple[object, ...]:
        return {(bare(part.symbol), half_up(part.quantity, 4)) for part in self.fractions}, self.cash, self.is_described


def has_same_securities(one: Deliverable, other: Deliverable) -> bool:
    """Memos word an unlisted security's name differently, and it can get a ticker later. So only its number counts."""
    ours, theirs = ({(bare(part.symbol), part.quantity) for part in each.securities} for each in (one, other))
    if ours - theirs and theirs - ours:
        return False
    only_ours = [*(quantity for _, quantity in ours - theirs), *(part.quantity for part in one.unlisted)]
    only_theirs = [*(quantity for _, quantity in theirs - ours), *(part.quantity for part in other.unlisted)]
    return sorted(only_ours) == sorted(only_theirs)


def is_estimated(deliverable: Deliverable) -> bool:
    return any(part.type == "cash" and part.estimated for part in deliverable)


def changed_tickers(before: Collection[str], after: Collection[str]) -> dict[str, str]:
    """Where one ticker has gone and one is new, the first to the second."""
    gone, new = [each for each in before if each not in after], [each for each in after if each not in before]
    return {gone[0]: new[0]} if len(gone) == len(new) == 1 else {}


def with_tickers(deliverable: Deliverable, renamed: Mapping[str, str]) -> Deliverable:
    return Deliverable(
        tuple(
            part.replace(symbol=renamed[part.symbol], **{"cusip": None} if part.type == "security" else {})
            if (part.type == "security" or part.type == "cash_in_lieu") and part.symbol in renamed
            else part
            for part in deliverable
        )
    )


@lru_cache(maxsize=1024)
def _per_unit(number: Decimal, multiplier: Decimal) -> Decimal:
    return trimmed(half_up(number / multiplier, 15))


class Formula(Result):
    """The underlying price: each ticker's price times its weight, plus a constant."""

    weights: dict[Symbol, Amount] = Field(description="By ticker, the shares in one unit of the underlying.")
    constant: Amount = Field(default=ZERO, description="The cash in one unit of the underlying.")

    @classmethod
    @entry_point
    def of(cls, deliverable: Deliverable, multiplier: Decimal) -> "Formula":
        weights = {symbol: _per_unit(count, multiplier) for symbol, count in deliverable.shares.items()}
        return cls(weights=weights, constant=_per_unit(deliverable.cash, multiplier))

    @entry_point
    def at(self, prices: Mapping[str, Decimal]) -> Decimal:
        return sum((weight * prices[bare(symbol)] for symbol, weight in self.weights.items()), self.constant)

    def _summary(self) -> str:
        parts = [symbol if weight == 1 else f"{weight:f} {symbol}" for symbol, weight in self.weights.items()]
        if self.constant or not parts:
            parts.append(f"{self.constant:f}")
        return " + ".join(parts)
