"""Each broker's layout, as data. Headings are written without case, spaces or punctuation."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

from projections.books.cells import DATE
from projections.books.lines import Event, Habits


class Action(NamedTuple):
    """The first whose `words` start a row's action says what the row does."""

    words: str
    event: Event
    sign: Literal[1, -1] | None = None
    """Bought or sold. Without it, the quantity has its own sign."""
    closes: bool | None = None
    habits: Habits | None = None
    """Where they are not the layout's."""


class Layout(NamedTuple):
    name: str
    headers: tuple[str, ...]
    """It is recognised by a row that has all the headings of one of these, or else by its `title`."""
    columns: Mapping[str, str] = {}
    """The headings of each field, the best first, where they are not the `COLUMNS`."""
    title: str | None = None
    sections: Literal["none", "titled", "prefixed", "flex"] = "none"
    section: str = ""
    """The one that holds the rows to read."""
    shares_section: str = ""
    """The one that holds the shares, if that is another."""
    account: str | None = None
    """Finds the account in a line outside the table."""
    titles_name_accounts: bool = False
    """Whether, failing that, the line just above a header is its account."""
    dated: str | None = None
    """Finds the file's own date in such a line."""
    is_american: bool = True
    actions: tuple[Action, ...] = ()
    """Only a trade history has them."""
    action_columns: str = "action"
    option_actions: str | None = None
    """Finds an action that only an option has, so that its row is never taken for shares."""
    respelling: tuple[str, str] | None = None
    """A pattern and its replacement, which turn the broker's own spelling of a series into a known one."""
    levels: tuple[str, ...] = ()
    """Where a trade is repeated at several levels of detail, those that can be counted, the best first."""
    habits: Habits = Habits()
    blind_spot: str | None = None
    """What every reader of such a file must be told that it leaves out."""
    trades: "Layout | None" = None
    """How the same file is read if it has no positions."""
    refusal: str | None = None
    """Why no such file can be read, and what to export instead."""

    @property
    def may_hold_trades(self) -> bool:
        return bool(self.actions) or self.sections != "none"

    def fits(self, headings: Collection[str]) -> bool:
        return any(all(name in headings for name in header.split()) for header in self.headers)


COLUMNS = {
    "account": "accountnumber account",
    "symbol": "symbol",
    "quantity": "quantity qty qtyquantity",
    "venue": "venue",
    "kind": "kind",
    "expiry": "expiry expiration expirationdate expirydate",
    "right": "right putcall",
    "strike": "strike strikeprice",
    "settlementprice": "settlementprice",
    "multiplier": "mult",
}
REMARKS = {
    "description": "description securitydescription",
    "category": "securitytype assettype assetcategory assetclass instrumenttype sectype type",
    "currency": "currency currencyprimary",
    "side": "side longshort",
    "level": "levelofdetail datadiscriminator",
    "since": "date datetime timestamp",
    "tradeprice": "price tradeprice tprice averageprice avgprice",
}
"""Fields that help to read a row, and stay among the user's own columns. Only the plain layout uses `since`."""

_OPENS_AND_CLOSES = (
    Action("buy to open", "open", 1),
    Action("sell to open", "open", -1),
    Action("buy to close", "close", 1),
    Action("sell to close", "close", -1),
)
_REORGANISED = "((reverse|forward) split|symbol change|stock merger|special dividend|acquisition|spin ?off)"
_FLEX_COLUMNS = {
    "account": "clientaccountid accountid",
    "quantity": "quantity position",
    "multiplier": "multiplier",
    "date": "reportdate",
}
_FLEX_TRADE_COLUMNS = _FLEX_COLUMNS | {"date": "tradedate datetime", "direction": "buysell", "brokerid": "conid"}
_IBKR_CODES = (
    Action(r".*\b(tradecancel|ca)\b", "cancel"),
    Action(r".*\ba\b", "assignment"),
    Action(r".*\b[am]?ex\b", "exercise"),
    Action(r".*\bep\b", "expiry"),
    Action(r"(?!tradecorrect)(?=.*\bo\b).*\bc\b", "open", closes=True),
    Action(r"(?!tradecorrect).*\bc\b", "close"),
    Action(r"(?!tradecorrect)", "open"),
)
_ETRADE_ACTIONS = (
    Action("bought to (close|cover)$", "close", 1),
    Action("sold to close$", "close", -1),
    Action("bought( to open)?$", "open", 1),
    Action("sold( to open| short)?$", "open", -1),
    Action("option assign(ed|ment)$", "assignment", 1),
    Action("option exercised?$", "exercise", -1),
    Action("option expir(ed|ation)$", "expiry"),
    Action(f".*(reorg|adjustment|split|merger|name change|{_REORGANISED})", "notice"),
)

_IBKR_TRADES = Layout(
    "IBKR activity statement trades",
    ("header symbol",),
    {"date": "datetime tradedate date"},
    sections="prefixed",
    section="Trades",
    account=r"^Account Information Data Account (?!Type|Capabilities|Alias)(\S+)",
    is_american=False,
    actions=_IBKR_CODES,
    action_columns="code",
    levels=("order", "trade"),
    blind_spot=(
        "It has no open positions, so its trades are netted. They do not show what was held before the file starts, "
        "and an adjustment can leave no row. To be sure, export it with Open Positions."
    ),
)
_FLEX_TRADES = _IBKR_TRADES._replace(
    name="IBKR Flex CSV trades",
    headers=(
        *("clientaccountid", "conid assetclass", "levelofdetail", "currencyprimary", "header trnt"),
        *("opencloseindicator", "assetclass ibcommission"),
    ),
    columns=_FLEX_TRADE_COLUMNS,
    sections="flex",
    section="TRNT",
    account=r"^BOA (\S+)",
    action_columns="transactiontype opencloseindicator notescodes notes code buysell",
    levels=("execution", "order"),
)
FLEX_XML_TRADES = _FLEX_TRADES._replace(name="IBKR Flex XML trades", headers=())

PLAIN = Layout(
    "plain",
    ("symbol quantity", "symbol qty", "symbol qtyquantity"),
    account=r"^positions for (?:account )?(.*?)(?: as of .*)?$",
    titles_name_accounts=True,
    is_american=False,
)
FLEX_XML = Layout("IBKR Flex XML", (), _FLEX_COLUMNS, is_american=False)
BROKERS = (
    Layout(
        "IBKR Flex CSV",
        (*_FLEX_TRADES.headers, "header post"),
        _FLEX_COLUMNS,
        title=r"^BO[FS] ",
        sections="flex",
        section="POST",
        trades=_FLEX_TRADES,
        account=_FLEX_TRADES.account,
        dated=r"^BOF .* \d+ [\d/-]{6,10} ([\d/-]{6,10}) ",
        is_american=False,
    ),
    Layout(
        "IBKR activity statement",
        ("header symbol",),
        sections="prefixed",
        section="Open Positions",
        trades=_IBKR_TRADES,
        account=_IBKR_TRADES.account,
        dated=rf"^Statement Data Period .*?({DATE})$",
        is_american=False,
    ),
    Layout(
        "thinkorswim statement",
        ("symbol optioncode qty",),
        {"symbol": "optioncode", "expiry": "exp", "right": "type", "category": "", "ticker": "symbol"},
        title=r"^Account Statement for .* since ",
        sections="titled",
        section="Options",
        shares_section="Equities",
        account=r"^Account Statement for (\S+)",
        dated=rf"^Account Statement for .* through ({DATE})",
    ),
    Layout(
        "thinkorswim Position Statement",
        ("instrument qty days",),
        refusal=(
            "gives no roots, so an adjusted series cannot be told from a standard one. Export the Account Statement "
            "instead"
        ),
    ),
    Layout(
        "Tastytrade history",
        ("date type action symbol instrumenttype quantity",),
        {"date": "date", "multiplier": "multiplier", "category": "instrumenttype", "right": "callorput"},
        action_columns="type subtype action description",
        actions=(
            *(each._replace(words=f"trade .*{each.words}") for each in _OPENS_AND_CLOSES),
            # A cash settlement has a second row that removes the contracts.
            Action("money movement|receive deliver .*cash settle(d|ment)", "cash"),
            Action("receive deliver (assignment|.*due to assignment)", "assignment", 1),
            Action("receive deliver (exercise|.*due to exercise)", "exercise", -1),
            Action("receive deliver (expiration|.*due to expiration)", "expiry"),
            *(
                Action(f"receive deliver (?=.*{_REORGANISED}).*{words}", "adjustment", sign, event == "close")
                for words, event, sign, *_ in _OPENS_AND_CLOSES
            ),
            *(
                each._replace(words=f"receive deliver (?=.*(acat|transfer)).*{each.words}")
                for each in _OPENS_AND_CLOSES
            ),
        ),
    ),
    Layout(
        "Schwab history",
        ("date action symbol quantity feescomm",),
        {"date": "date"},
        account=r"^Transactions +for account (.*?)(?: as of .*| from .*)?$",
        actions=(
            *_OPENS_AND_CLOSES,
            Action("buy$", "open", 1),
            Action("sell$", "open", -1),
            Action("assigned$", "assignment", 1),
            Action("exchange or exercise$", "exercise", -1),
            Action("expired$", "expiry"),
            Action("options frwd split( adj)?$|stock split$", "notice"),
            Action("(reverse split|name change|stock merger)$", "adjustment"),
            Action("(journal|journaled shares|security transfer|internal transfer)$", "open"),
        ),
    ),
    Layout(
        "Fidelity history",
        ("rundate action symbol quantity",),
        {"date": "rundate", "category": ""},  # Its types are Cash and Margin.
        habits=Habits(unseen_side="short"),
        actions=(
            Action("you bought closing", "close", 1),
            Action("you sold closing", "close", -1),
            Action("you bought", "open", 1),
            Action("you sold", "open", -1),
            Action("assigned", "assignment", 1),
            Action("exercised", "exercise", -1),
            Action("expired", "expiry"),
            Action("distribution cash dist", "notice", habits=Habits(lowers_strike=True, unseen_side="short")),
            Action("distribution", "notice"),
            Action("reverse split|merger|name changed", "adjustment"),
            Action("transferred|transfer of assets|journaled|(buy|sell) cancel", "open"),
        ),
    ),
    Layout(
        "Robinhood history",
        ("activitydate instrument description transcode quantity",),
        {"date": "activitydate", "symbol": "instrument"},
        action_columns="transcode",
        habits=Habits(unseen_side="long"),
        actions=(
            Action("bto$", "open", 1),
            Action("sto$", "open", -1),
            Action("btc$", "close", 1),
            Action("stc$", "close", -1),
            Action("oasgn$", "assignment", 1),
            Action("(oexcs|oexer)$", "exercise", -1),
            Action("oexp$", "expiry"),
            Action("oca$", "notice"),
            Action("occ$", "cash"),
        ),
    ),
    Layout(
        "E*Trade history",
        ("activitytradedate activitytype description symbol quantity",),
        {"date": "activitytradedate", "category": ""},
        account=r"^Account Activity for (.*?)(?: from .*)?$",
        actions=_ETRADE_ACTIONS,
        action_columns="activitytype",
        option_actions=r"to (open|close)$|^option ",
        # Its symbol is the stock's. The description has PUT ZA 06/17/22 40.000.
        respelling=(r"^(CALL|PUT) (\S+) (\d\d?/\d\d?/\d{2,4}) ([\d.,]+)(?: .*)?$", r"\2 \3 \4 \1"),
        habits=Habits(may_keep_old_root=True),
    ),
    Layout(
        "E*Trade classic history",
        ("transactiondate transactiontype securitytype symbol quantity",),
        {"date": "transactiondate", "category": ""},  # Its types can be blank or 0, so the symbol and the sign decide.
        account=r"^For Account:? (\S+)",
        actions=(*_ETRADE_ACTIONS, Action("0?$", "open")),
        action_columns="transactiontype",
        option_actions=r"to (open|close)$|^option ",
        habits=Habits(may_keep_old_root=True),
    ),
    Layout(
        "Webull orders",
        ("symbol side status filled totalqty filledtime",),
        {"date": "filledtime", "quantity": "filled"},  # A cancelled order can be part filled.
        actions=(Action("buy$", "open", 1), Action("(sell|short)$", "open", -1)),
        action_columns="side",
        respelling=(r" 00:00:00 [A-Z]{3} ", " "),
        habits=Habits(may_keep_old_root=True),
        blind_spot=(
            "Webull's orders show no expiries, assignments, exercises or adjustments, and do not say whether they open "
            "or close. A position may be gone, or be the close of one from before the file. Check your account."
        ),
    ),
    Layout(
        "Fidelity statement",
        ("symbolcusip description quantity",),
        {"symbol": "symbolcusip"},
        account=r"^([A-Z]?\d{8,9})$",
    ),
    Layout(
        "Fidelity positions",
        ("accountnumber accountname symbol description quantity", "accountnamenumber symbol description quantity"),
        {"account": "accountnumber accountnamenumber", "category": ""},
        dated=rf"^Date downloaded ({DATE})",
    ),
    Layout(
        "E*Trade positions",
        ("symbol quantity pricepaid", "symbol qty pricepaid"),
        account=r"^(\D.* ?-\d{4}) -?[\d.,]+ ",
        dated=rf"^Generated at:? ({DATE})",
    ),
    Layout(
        "Tastytrade positions",
        ("symbol type quantity dte", "symbol type quantity expdate callput"),
        {"expiry": "expdate", "right": "callput"},
    ),
    Layout(
        "Schwab positions",
        ("symbol description qtyquantity", "symbol description quantity securitytype"),
        title=r"^Positions for .* as of ",
        account=r"^Positions for account (.*?)(?: as of .*)?$",
        titles_name_accounts=True,
        dated=rf"^Positions for .* as of .*?({DATE})",
    ),
)

HISTORY_HEADINGS = frozenset(
    (
        *("action", "buysell", "transcode", "transactioncode", "transactiontype", "poseffect", "openclose"),
        *("tradedate", "rundate", "activitydate", "transactiondate", "exectime", "filledtime", "ibcommission"),
        *("feescomm", "commissions"),
    )
)
TRADE_WORDS = r"(you )?(buy|sell|bought|sold|bot|sld|[bs]t[oc])([ _]to[ _](open|close)| short)?"
"""A column of these makes a trade history, whatever its heading."""
HOLDING_HEADINGS = frozenset(
    ("markprice", "positionvalue", "costbasisprice", "openprice", "percentofnav", "side", "fifopnlunrealized")
)
"""Only the positions have these, among the sections of a Flex file."""
FLEX_TRADE_HEADINGS = frozenset(("tradedate", "buysell", "opencloseindicator", "ibcommission"))
"""Only the trades have these, among them."""
IBKR_MOVEMENTS = frozenset(("Corporate Actions", "Transfers", "CORP", "TRFR", "CorporateAction", "Transfer"))
"""The sections, codes and XML elements that move contracts without a trade."""
VALUATION_HEADINGS = frozenset(("marketvalue", "currentvalue", "costbasis", "lastprice", "averagecost", "shares"))
"""These suggest some broker's list, in which a bare ticker is shares."""
