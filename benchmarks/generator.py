"""Seeded histories of fictional OCC memos, as text: mixed kinds, updates, reused roots and long chains."""

import io
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache, lru_cache
from itertools import count

from reportlab import rl_config
from reportlab.pdfbase.pdfdoc import PDFZCompress
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from stdnum import cusip

FIRST, LAST = date(2000, 1, 3), date(2025, 12, 31)
FIRST_NUMBER = 100_000
CLOSING = "\nDisclaimer\n\n" + "This fictional memo exists to measure speed, and describes no real security.\n" * 12
# With these a memo has about 5,000 characters, as a published one does.
NOTES = (
    "\nMembers are asked to pass these terms on to every branch and correspondent that carries the contracts, and to\n"
    "tell their customers that any exercise will be handled under the by-laws in force on the day that it is made.\n"
) * 5
BACKGROUND = (
    "\nBackground\n\n"
    + (
        "The issuer's board met on March 3, 1999 and approved the plan, under which holders of 41,250,000 shares are\n"
        "treated alike. The shares last traded at $27.40, and the agent is Zenith Trust Company (ZTC) of New York.\n"
    )
    * 10
)
FONT_BYTES = 960_000
"""Packed, this brings a PDF to 570 KB."""


def ticker(number: int) -> str:
    return "Z" + "".join(chr(ord("A") + number // 26**place % 26) for place in range(4))


def cents(amount: Decimal) -> Decimal:
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


@dataclass
class Basket:
    shares: dict[str, Decimal]
    cash: Decimal = Decimal(0)

    def items(self) -> list[str]:
        whole = [f"{int(n)} {name.title()} Inc. ({name}) Common Shares" for name, n in self.shares.items()]
        fractions = [f"Cash in lieu of {n % 1} fractional {name} shares" for name, n in self.shares.items() if n % 1]
        listed = [*whole, *fractions, *[f"${self.cash:,.2f} Cash"] * bool(self.cash)]
        return listed if len(listed) == 1 else [f"{number}) {item}" for number, item in enumerate(listed, start=1)]

    def fields(self, root: str) -> str:
        bases = {name: f"99{sum(map(ord, name)) * 7 % 10**4:04}10" for name in self.shares}
        cusips = "\n".join(f"{name}: {base}{cusip.calc_check_digit(base)}" for name, base in bases.items())
        formula = " + ".join(
            [*(f"{n / 100} ({name})" for name, n in self.shares.items()), *[f"{self.cash / 100}"] * bool(self.cash)]
        )
        pricing = f"CUSIP: {cusips}\n\nPricing\n\n{root} = {formula}\n" if self.shares else ""
        return "New Deliverable\nPer Contract: " + "\n".join(self.items()) + f"\n{pricing}"


@dataclass
class Story:
    """One issuer's memos, as (published, text) with the number still to come."""

    chance: random.Random
    root: str
    day: date
    memos: list[tuple[date, str]] = field(default_factory=list)

    def say(self, published: date, subject: str, body: str) -> None:
        heading = f"Date: {published:%B %d, %Y}\n\nSubject: {self.root.title()} Inc. - {subject}\n"
        self.memos.append((published, heading + body + NOTES + BACKGROUND + CLOSING))

    def adjust(
        self, subject: str, old: str, new: str, terms: str, *, lead: int = 2, flag: str = "", prose: str = ""
    ) -> None:
        is_firm = not subject.startswith("Anticipated")
        header = (
            f"Option Symbol: {old}\n"
            + f"New Symbol: {new}\n" * (new != old)
            + f"Date: {f'{self.day:%m/%d/%Y}' if is_firm else '???'}\n"
        )
        when = f"{self.day:%B %d, %Y}" if is_firm else f"The adjustment is anticipated in {self.day:%B %Y}."
        move = f"{old} {'remains' if new == old else 'changes to'} {new}"
        body = (
            f"{header}{flag}\n{prose}\nContract Adjustment\n\nEffective Date: {when}\nOption Symbol: {move}\nNew "
            f"Multiplier: 100\n{terms}"
        )
        self.say(self.day - timedelta(days=lead), subject, body)

    def announce(self, subject: str, old: str, new: str, terms: str) -> None:
        if self.chance.random() < 0.15:
            self.adjust(subject, old, new, terms, lead=9)
            self.adjust(subject, old, new, terms, lead=self.chance.choice([3, 0, -1]), flag="* * * Update * * *\n")
        else:
            self.adjust(subject, old, new, terms, lead=self.chance.choice([7, 2, 1, 0, -1]))

    def recap(self, root: str, basket: Basket, since: date) -> str:
        return (
            f"{root} options were adjusted on {since:%B %d, %Y}. The new deliverable became "
            f"{', '.join(basket.items())}.\n"
        )

    def settle(self, root: str, basket: Basket) -> Basket:
        """The cash in lieu memo, if the basket needs one."""
        fractions = {name: n % 1 for name, n in basket.shares.items() if n % 1}
        for name, fraction in fractions.items():
            price = Decimal(self.chance.randrange(500, 9000)) / 100
            after = Basket({each: n // 1 for each, n in basket.shares.items()}, basket.cash + cents(fraction * price))
            payment = (
                f"The price is ${price} per whole {name} share.\n{fraction} x ${price} = ${cents(fraction * price)} "
                f"per {root} Contract\n"
            )
            body = (
                f"Adjusted Option Symbol: {root}\n\n{self.recap(root, basket, self.day)}{payment}{after.fields(root)}"
            )
            self.say(self.day + timedelta(days=self.chance.randint(3, 12)), "Cash In Lieu Settlement", body)
            return after
        return basket

    def split(self) -> None:
        by = self.chance.choice([2, 3, 4])
        table = "".join(
            f"{strike}.00 {cents(Decimal(strike) / by)}\n"
            for strike in range(50, 50 + 5 * self.chance.randint(5, 30), 5)
        )
        terms = f"Contract Multiplier: {by}\nStrike Divisor: {by}\n{self.standard()}\nOld Strike New Strike\n{table}"
        self.announce(f"{by} For 1 Stock Split", self.root, self.root, terms)

    def dividend(self) -> None:
        terms = f"Strike Prices: Reduced by {Decimal(self.chance.randint(13, 300)) / 100}\n{self.standard()}"
        self.announce("Special Cash Dividend", self.root, self.root, terms)

    def standard(self) -> str:
        return Basket({self.root: Decimal(100)}).fields(self.root).split("\nPricing")[0]

    def reshape(self, other: str) -> None:
        """A reverse split or a spin-off, then perhaps a run of further adjustments."""
        root, count = (
            f"{self.root}{self.chance.randint(1, 3)}",
            Decimal(self.chance.choice(["5", "10", "12.5", "33.25"])),
        )
        is_spin_off = self.chance.random() < 0.4
        basket = Basket({self.root: Decimal(100), other: count} if is_spin_off else {self.root: count})
        self.announce("Distribution" if is_spin_off else "Reverse Split", self.root, root, basket.fields(root))
        since, recited = self.day, basket
        basket = self.settle(root, basket)
        while self.chance.random() < 0.3:
            self.day += timedelta(days=self.chance.randint(20, 90))
            basket = Basket(basket.shares, basket.cash + self.chance.randint(1, 90))
            self.adjust("Further Adjustment", root, root, basket.fields(root), prose=self.recap(root, recited, since))
            since, recited = self.day, basket

    def merge(self, buyer: str) -> None:
        ratio, cash = Decimal(self.chance.randrange(2000, 15000)) / 100, Decimal(self.chance.choice([0, 0, 750, 2944]))
        is_cash = self.chance.random() < 0.4
        basket, new = (Basket({}, cash + 1000), self.root) if is_cash else (Basket({buyer: ratio}, cash), f"{buyer}1")
        subject = "Cash Settlement" if is_cash else "Merger Adjustment"
        self.adjust(f"Anticipated {subject}", self.root, new, basket.fields(new), lead=40)
        if self.chance.random() < 0.3:
            self.adjust(
                f"Anticipated {subject}", self.root, new, basket.fields(new), lead=20, flag="* * * Update * * *\n"
            )
        if self.chance.random() < 0.08:
            self.say(self.day, "Merger Terminated", f"Option Symbol: {self.root}\n\nThe merger has been terminated.\n")
            return
        self.adjust(subject, self.root, new, basket.fields(new), lead=self.chance.choice([1, 0, -2]))
        self.settle(new, basket)

    def rename(self, new: str) -> None:
        old, self.root = self.root, new
        self.announce("Name/Symbol Change", old, new, self.standard())

    def consolidate(self) -> None:
        expiry = self.day + timedelta(days=30)
        rows = "".join(
            f"Fund 2{self.root} {self.root} C {expiry:%m/%d/%Y} {strike}\n"
            for strike in self.chance.sample(range(10, 400), 3)
        )
        body = (
            f"Option Symbol: 2{self.root}\nEffective Date: {self.day:%m/%d/%Y}\n\nName Old Symbol New Symbol "
            f"Series\n{rows}"
        )
        self.say(self.day - timedelta(days=1), "Flex Position Consolidation", body)


def history(size: int, seed: int = 1) -> Iterator[bytes]:
    """`size` memos in order of publication."""
    chance, names = random.Random(seed), count()
    freed: list[tuple[str, date]] = []
    memos: list[tuple[date, str]] = []
    while len(memos) < size:
        start = FIRST + timedelta(days=chance.randrange((LAST - FIRST).days))
        root, day = freed.pop() if freed and chance.random() < 0.2 else (ticker(next(names)), start)
        story = Story(chance, root, day)
        # One issuer in three hundred has an action every few weeks for years.
        is_busy = chance.random() < 1 / 300
        for _ in range(200 if is_busy else chance.randint(1, 5)):
            story.day += timedelta(days=chance.randint(25, 45) if is_busy else chance.randint(60, 700))
            act = chance.choices(range(6), [1, 4, 5, 0, 0, 0] if is_busy else [10, 15, 20, 20, 15, 20])[0]
            if story.day > LAST:
                break
            if act < 3:
                (story.split, story.dividend, story.consolidate)[act]()
                continue
            left = story.root
            (story.reshape, story.rename, story.merge)[act - 3](ticker(next(names)))
            if act > 3:
                freed.append((left, story.day + timedelta(days=400)))
            if act == 5:
                break
        memos += story.memos
    for number, (_, text) in enumerate(sorted(memos[:size], key=lambda memo: memo[0]), start=FIRST_NUMBER):
        yield f"#{number}\n\n{text}".encode()


def chain(length: int) -> list[bytes]:
    """One root adjusted again and again: special dividends of different amounts, a week apart."""
    story = Story(random.Random(1), ticker(0), FIRST)
    for step in range(length):
        story.day += timedelta(days=7)
        terms = f"Strike Prices: Reduced by 0.{13 + step % 80}\n{story.standard()}"
        story.adjust("Special Cash Dividend", story.root, story.root, terms)
    return [f"#{number}\n\n{text}".encode() for number, (_, text) in enumerate(story.memos, start=FIRST_NUMBER)]


def as_pdf(memo: bytes) -> bytes:
    """As in one of OCC's own, nearly all of its bytes are a font, which PDFium has to unpack."""
    _register_font()
    lines, file = memo.decode().split("\n"), io.BytesIO()
    canvas = Canvas(file, invariant=True)
    for start in range(0, len(lines), 55):
        canvas.setFont("Large", 8)
        for row, line in enumerate(lines[start : start + 55]):
            canvas.drawString(40, 780 - 13 * row, line)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


@cache
def _register_font() -> None:
    font, filler = TTFont("Large", "Vera.ttf"), bytes(random.Random(1).choices(range(16), k=FONT_BYTES))
    subset_of = font.face.makeSubset
    font.face.makeSubset = lambda characters: subset_of(characters) + filler
    registerFont(font)
    rl_config.useA85 = False
    # Every PDF has the same font, which is slow to pack.
    PDFZCompress.encode = lru_cache(maxsize=16)(PDFZCompress.encode)
