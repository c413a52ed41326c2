"""Wordings whose figures say nothing about a contract's terms."""

from ledger.readers.wording import Wording, up_to

_REST_OF_SENTENCE = r"(?:[^.]|\.(?=\d)){0,300}"

HARMLESS = (
    Wording(
        rf"(?:\bfor (?:example|instance)|\be\.g\.?|\bexample ?\d? ?:){_REST_OF_SENTENCE}",
        reads=("For example, 250 contracts become 262.", "E.g. a strike of R42.50 becomes R40.48."),
        not_this="A strike of R42.50 becomes R40.00.",
    ),
    Wording(
        r"\b(?:\d{1,2}|two|four|six) decimal(?:s| places?)",
        rf"(?<![\d.])0\.5 {up_to(5)}rounded|\brounded (?:up|down) {up_to(6)}0\.5\b",
        r"\bnearest (?:1|R?0\.01)\b(?!\.\d)",
        reads=("Strikes are rounded to 2 decimal places.", "Fractions of 0.5 or more are rounded up."),
        not_this="Positions are rounded to 50 contracts.",
    ),
    Wording(
        r"\b(?:notices?|rules?|sections?|clauses?|paragraphs?|directives?|annexures?|schedules?|points?) "
        r"(?:no\.? ?|number )?[A-Z]{0,2}\d+[A-Z]?(?: ?[./] ?\d+)*(?: (?:and|of) \d+(?:[./]\d+)*)?",
        r"\bAct,? (?:(?:no\.? ?)?\d+ of )?\d{4}|\bpage \d+(?: of \d+)?",
        reads=("See Notice F708.", "Under rule 8.40.3", "Market Notice 122/2015", "Page 2 of 3"),
        not_this="Notice is given of a fee of R5.",
    ),
    Wording(
        r"(?:\+ ?27|\(?\b0\d\d\)?)(?: ?\(0\))?(?:[ -]?\d){7,9}\b(?!\.\d)(?<!\.\d{10})",
        r"\b(?:https?://|www\.)\S+|\b[\w.]{1,60}@\S+",
        r"\b\d{4}/\d{6}/\d\d\b|\b(?:Private Bag|P\.? ?O\.? Box) X?\d+(?:,? [a-z]+,? \d{4})?",
        reads=("Call +27 11 520 7000.", "Call (011) 520-7000.", "Write to desk2@example.org", "Reg. 2005/022939/06"),
        not_this="The size becomes 7000 shares.",
    ),
    Wording(
        r"\b\d\d?[:h] ?\d\d\b|\b(?-i:ZAE)\d{9}\b",
        reads=("Positions are taken at 17h00.", "The ISIN is ZAE000012345."),
        not_this="Positions are cut by 17.",
    ),
    Wording(
        r"(?:(?<=[.:\d] )|(?<=[.:\d]\n)|(?<=Date\) ))\d(?:\.\d)?[.)] (?-i:(?=[A-Z]))|\(\d\)",
        reads="They are adjusted. 2. Option contracts.",
        not_this="Each is divided by 2. Option contracts follow.",
    ),
)
