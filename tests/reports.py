"""Fictional settlements reports and index exports, in OCC's layouts."""

from datetime import date
from decimal import Decimal

_PAGE = 50
_HEAD = """1THE OPTIONS CLEARING CORPORATION - CHICAGO, ILLINOIS   TIME 18:00:00   DATE {day:%m/%d/%y}   PAGE {page:4}
 NON-STANDARD SETTLEMENTS MRD REPORT   ACTIVITY DATE {day:%m/%d/%y}   PROGRAM-ID DLVC1910AS  V.008
 REC  PROD   PKND  SRTK  ONN  CMPN   CMPN  SECU   UNIT   SETL   STRK   FIXED   PROCESS   SETTLE
 ID   ID     ID    CURN  GRP  TOTAL  NBR   ID     QTY    METH   PCT    AMT     DATE      DATE"""


def records(day, root, words, group="EU"):
    """`6 ZRS + $1.95`. A part written `?` is counted and left out, and `5 ZA BTB` settles broker to broker."""
    items = words.split(" + ")
    for number, item in enumerate(items, start=1):
        match item.split():
            case ["?"]:
                continue
            case [cash]:
                security, units, method, amount = "USD", 100, "MON", Decimal(cash.removeprefix("$")) / 100
            case [units, security, *method]:
                method, amount = "".join(method) or "CNS", 0
        percent = 100 if number == 1 else 0
        yield (
            f"0706  {root:<7} OSTK  USD   {group}    {len(items):02}     {number:02}   {security:<20} {units:>6}"
            f"        {method}    {percent:3}   {amount:.6f}     {day:%Y%m%d}  00000000"
        )


def report(day, **roots):
    """Every report has a bystander, so that none is empty."""
    day = date.fromisoformat(str(day))
    rows = [row for root, words in ({"QBY1": "7 QBY"} | roots).items() for row in records(day, root, words)]
    lines = []
    for start in range(0, len(rows), _PAGE):
        lines += [*_HEAD.format(day=day, page=start // _PAGE + 1).split("\n"), *rows[start : start + _PAGE]]
    lines.append(f"-          REPORT DETAIL TOTAL {len(rows):8}")
    return "".join(f"{line:<136}\r\n" for line in lines).encode()


def index(*rows):
    """Rows of number, post date, effective date or None, and title."""

    def spelled(day):
        return f"{date.fromisoformat(str(day)):%b-%d-%Y}" if day else ""

    lines = [f'{number},{spelled(posted)},{spelled(day)},"{title}"' for number, posted, day, title in rows]
    return "\n".join(["number,post date,ex/eff date, title", *lines, ""]).encode()
