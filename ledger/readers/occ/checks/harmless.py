"""The kinds of words whose figures change no term. Each covers only what it matches, not the rest of its sentence."""

from ledger.readers.dates import DATE
from ledger.readers.figures import NUMBER
from ledger.readers.occ.prose.wordings import NOT_ADJUSTED, RECITES_DELIVERABLE, SYMBOL
from ledger.readers.wording import ANYTHING, Wording, either, up_to

AMOUNT = rf"\$? ?{NUMBER}"
REFERENCE = r"\d+[A-Z]?(?:\.\d+)?(?:\(\w{1,3}\))*"
LIST_OF = r"(?:(?:, |,? and |,? or |/)#?{0})*"
BEFORE_THE_NET = r"(?=.*\b(?:net|leav\w+)\b.*\d)"

HARMLESS = (
    Wording(
        rf"\b(?:rules?|sections?|chapter|form|policy) \.?{REFERENCE}{LIST_OF.format(REFERENCE)}(?:-[A-Z]\b)?",
        r"\barticle [IVX]+\b",
        needs="rule|section|chapter|form|policy|article",
        reads=("Under OCC Rule 807", "Article VI, Sections 11 and 11A"),
    ),
    Wording(
        rf"(?:\bmemo(?:s|randum)? (?:no\.? |number )?#? ?|#)\d{{4,6}}{LIST_OF.format('[0-9]{4,6}')}"
        rf"(?:,? (?:dated|of) {DATE})?",
        needs="memo|#",
        reads="See OCC Information Memo #49584, dated November 11, 2021",
    ),
    Wording(
        r"(?:\b1-)?\(?\b\d{3}\)?[- ] ?\d{3}- ?\d{4}\b|\b1- ?8\d\d-\S*(?: \S*\d{4})?",
        r"\b\d{1,2}(?::\d\d)? ?[ap]\.?m\b\.?",
        r"\bT ?\+ ?[1-3]\b",
        r"\bS&P \d+|\b\d(?:st|nd|rd|th)\b",
        reads=("Call 1-888-555-0100", "by 5:00 p.m.", "settles T+2"),
    ),
    Wording(
        r"(?:^|(?<=[\s,(]))\d{1,2}\)",
        r"^\d{1,2}\.? (?=(?-i:[A-Z]))(?!shares|contracts|(?-i:[A-Z]{2}))",
        r"(?:^|(?<=[.)] )|(?<=shares )|(?<=cash ))\d{1,2}$",
        reads=("and 3) the cash", "2 The next page starts here."),
        not_this="2 shares are added.",
    ),
    Wording(
        rf"{AMOUNT} (?:yields|will (?:equal|yield)|equals|is worth|is|=) \$ ?{NUMBER}",
        reads="a premium of 1.50 yields $150",
        not_this="The cash is $150.",
    ),
    Wording(
        r"^(?:as an example|to illustrate|example|[^(]*\bfor (?:example|instance))\b.*",
        rf"= [^A-Za-z=]{{0,120}}(?:x[^A-Za-z=]{{1,60}})*= {AMOUNT}",
        r"^.*\bwould\b.*=.*",
        r"\((?:e\.g\.|i\.e\.|for example)[^()]*\)",
        needs="example|illustrate|instance|=|(e.g.|(i.e.",
        reads=("For example, if ZA closes at 54.54, the price would be:", "ZA1 = 0.95 (54.54) + 2.01 = 53.82"),
    ),
    Wording(
        rf"\bthresholds?\b{ANYTHING}\$0?\.\d\d?\b",
        rf"\$0?\.\d\d? (?:or more )?{either('in[ -]the[ -]money', up_to(4) + 'thresholds?')}",
        r"\bnearest (?:whole )?(?:\$?0?\.0*1|1/\d+)\b|\b[2-6] decimal",
        needs="threshold|money|nearest|decimal",
        reads=("The threshold for exercise by exception is $.01.", "rounded to the nearest $0.01"),
    ),
    Wording(
        r"^(?!.*\b(?:will|now|instead|correct\w*)\b).*\b(?:(?:were|was) adjusted|ha(?:ve|s) been delivering)\b.*",
        rf"\b(?:were|was|been|are) {up_to(1)}adjusted {up_to(3)}{DATE}",
        rf"\b(?:adjusted,?(?: on)?|of) {DATE}(?=,? \(see)",
        needs="adjusted|delivering|(see",
        reads=("The options were adjusted on November 12, 2021.", "ZA options were adjusted for a 1-for-15 split."),
        not_this="The options will be adjusted on November 12, 2021.",
    ),
    Wording(
        rf"\b(?:exercise|assignment|activity|matur)\w*\b{ANYTHING}\b(?:period of|from|between) "
        rf"{DATE},? (?:through|to|and) {DATE}",
        rf"\bperiod of {DATE},? through {DATE}",
        needs="period of|from|between",
        reads="It covers exercises during the period of November 12, 2021 through November 18, 2021.",
    ),
    Wording(
        rf"\b(?:record|payable|payment) date (?:is |of |was )?{DATE}",
        rf"\bholders of record (?:on |as of )?{DATE}",
        needs="record|payable|payment",
        reads="The record date is November 1, 2016.",
    ),
    Wording(
        rf"{DATE} {up_to(1)}(?:split|merger|distribution|dividend|adjustment|spin-?off|deadline)\b",
        needs="split|merger|distribution|dividend|adjustment|spin|deadline",
        reads="The fraction left by the August 9, 2022 reverse split is still open.",
    ),
    Wording(
        rf"\b(?:halted|delisted|trading (?:has |was )?(?:resumed|suspended))\b{ANYTHING}{DATE}",
        needs="halted|delisted|trading",
        reads="Its options were halted on March 4, 2022.",
    ),
    Wording(
        rf"\b(?:fees?|tax(?:es)?|withh\w+|charge[ds]?|deduct\w+)(?: of| is| was)? {AMOUNT}{BEFORE_THE_NET}",
        rf"{AMOUNT} {up_to(3)}fees?\b{BEFORE_THE_NET}",
        needs="fee|tax|withh|charge|deduct",
        reads=("There is a fee of $0.05, leaving $27.35.", "It has charged $0.05, for a net $27.35."),
        not_this="There is a fee of $0.05.",
    ),
    Wording(
        rf"(?:{AMOUNT} difference|\bdifference of {AMOUNT})(?=.*\b(?:already|previously|earlier)\b)",
        needs="difference",
        reads="OCC will collect the $0.18 difference on exercises already settled.",
    ),
    Wording(
        rf"\bincluding\b[^,]*\b(?:delayed|held|made|deferred) (?:since|from) {DATE}",
        needs="including",
        reads="It covers all, including those delayed since June 24, 2021.",
    ),
    Wording(
        rf"(?:{SYMBOL} (?:rights|warrants)|(?:rights|warrants) \({SYMBOL}\)) (?:will |have )?(?:lapse|expire)",
        needs="lapse|expire",
        reads=("The ZAR rights lapse today.", "The Zeta Rights (ZAR) expire today."),
    ),
    NOT_ADJUSTED,
    RECITES_DELIVERABLE,
)

FOLLOWS_FROM_A_TERM = Wording(
    rf"\b(?:settled?|processing) on (?P<day>{DATE})",
    rf"\b(?:rights|warrants)\b{ANYTHING}\b(?:lapsed?|expired?) (?:[^.]|\.m\.){{0,40}}?(?P<lapsed>{DATE})",
    rf"(?P<priced>{DATE}) (?:futures )?settlement prices?",
    needs="settle|processing|rights|warrants",
    reads=("Those exercises will settle on June 23, 2015.", "The August 22, 2017 settlement prices will be halved."),
)
"""Harmless within a week of a date that the terms state."""

RECALLS = Wording(
    r"^(?!.*\b(?:will|shall|now|instead|correct\w*)\b)(?=.*\bmemo)"
    r".*\b(?:became|dates? (?:from|back)|arose|resulted|created|adjusted|changed|renamed)\b",
    needs="memo",
    reads="ZA options became ZB1 on October 2, 2018 (see memo #76002).",
    not_this="Memo #76002 left out ZB.",
)
"""Its symbols and its past days are those of the memo that it cites."""

NARRATIVE = Wording(
    r"\b(?:announc|declar|vot|approv|consummat|acqui|merg|elect|tender|subscri|bankrupt|reorgani[sz]|convert|distribut)\w*",
    r"\b(?:each|every|per|a) (?:\w+ ){0,3}share\b|\beach (?:right|warrant)\b",
    r"\b(?:meeting|(?:share|stock|unit)?holders|record date|payable|ex-\w+|when[ -]issued|trad(?:e|es|ing)"
    r"|(?:de)?listed|exchange|board|plan|offer|dividend|split|rights|warrants|transaction|bought)\b",
    r"(?-i:\([A-Z][A-Z.]{0,6}\))",
    reads=("Shareholders will vote on March 1, 2017.", "Zeta Corp. (ZA) pays $2.00 a share."),
    not_this="The correct number of shares is 4, not 5.",
)
"""Above a memo's terms, the issuer's own story is background, unless it speaks of the contracts."""

ABOUT_CONTRACTS = Wording(
    r"\b(?:options?|futures|contracts?|deliverables?|strikes?|multiplier|assignments?|OCC(?! (?:information )?memo))\b",
    r"\bexercises?\b(?! price| of (?:the )?rights)",
    reads="Each contract will also deliver 3 ZB.",
    not_this="Shareholders will vote on March 1, 2017.",
)
