"""A JSE notice as a memo. One that is titled as a corporate action is read or held, and never merely noted."""

import re

from ledger.inputs.formats.text import Text
from ledger.model.memo import Memo, Step
from ledger.readers.endings import stops_open
from ledger.readers.findings import Findings
from ledger.readers.jse.accounting import doubts_in
from ledger.readers.jse.days import ex_date
from ledger.readers.jse.factors import Section, check_sections, factor_steps, sections_in
from ledger.readers.jse.heading import cited_in, heading_of
from ledger.readers.jse.rename import new_codes, rename_steps
from ledger.readers.jse.title import CODE, Title, codes_in, title_of

_NOT_FINAL = re.compile(
    r"(?i)\b(?:example only|for illustrat\w+|indicative|final factors? will|(?:has been|is) (?:withdrawn|postponed"
    r"|cancelled))"
)
_REPLACES = re.compile(r"(?i)\b(?:replaces|supersedes|amends|corrects|updates)\b[^.]{0,40}\bnotice")
_ADJUSTED = re.compile(rf"(?:underlying of|(?:positions|contracts) (?:in|on)) ({CODE})\b")
_MOST_MENTIONS = 20


def read_jse(text: Text) -> Memo:
    body, findings = text.body, Findings(text)
    heading = heading_of(text, findings)
    title = title_of(body, heading)
    memo = Memo(
        venue="JSE",
        number=heading.number,
        published=heading.published,
        event="noted",
        subject=title.words,
        flags=title.flags,
    )
    # A held notice warns on the codes that it mentions, so a title without one is helped out by the body.
    in_body = (*codes_in(body[title.end :], memo.published.year), *_ADJUSTED.findall(body, title.end))
    mentions = title.codes or tuple(dict.fromkeys(in_body))[:_MOST_MENTIONS]
    sections = list(sections_in(body, title.end))
    has_factors = bool(re.search(r"(?i)\bfactor\b", body)) and bool(sections or title.codes)
    if not re.search(r"\w[.:]\s|\)\.", body[title.end :] + " "):
        findings.add("the notice ends here, unfinished: is the file cut short?", len(body))
        return memo.replace(mentions=mentions, problems=findings.problems)
    if not (has_factors or title.is_corporate_action or (title.codes and new_codes(body, title))):
        return memo.replace(problems=findings.problems)
    memo = memo.replace(actions=title.actions or ("adjustment",), cites=cited_in(body, heading))
    if title.codes and any(flag.startswith(("CANCEL", "WITHDRAWN")) for flag in title.flags):
        return memo.replace(event="cancelled", mentions=title.codes[:1], problems=findings.problems)
    is_rename = title.actions == ("symbol_change",) and not has_factors
    if not title.codes or (len(title.codes) > 1 and not is_rename):
        findings.add("the subject must name one share code in brackets", title.start)
    steps: tuple[Step, ...] = ()
    if title.codes and is_rename:
        steps = rename_steps(text, title, ex_date(text, memo.published, findings), findings)
    elif title.codes:
        steps = _adjustment(text, memo, title, sections, findings)
    _check_whole(body, memo, title, findings)
    memo = memo.replace(
        event="updated" if title.flags or _REPLACES.search(body) else "effective",
        steps=steps,
        mentions=() if steps else mentions,
        problems=findings.problems,
    )
    if memo.problems or not steps:
        return memo
    # A rename is told in prose, so all of it is operative.
    return memo.replace(doubts=doubts_in(text, memo, title.end if is_rename else sections[0][1], sections))


def _adjustment(text: Text, memo: Memo, title: Title, sections: list[Section], findings: Findings) -> tuple[Step, ...]:
    steps = tuple(factor_steps(text, sections, title.codes[0], ex_date(text, memo.published, findings), findings))
    check_sections(text.body, sections, findings)
    if sections and not steps and not findings.problems:
        findings.add("no section adjusts its contracts", sections[0][1])
    for (old, new), offset in new_codes(text.body, title).items():
        findings.add(f"this changes more than the factors: {old} moves to {new}", offset)
    if "symbol_change" in title.actions:
        findings.add("a change of name comes with another adjustment", title.start)
    return steps


def _check_whole(body: str, memo: Memo, title: Title, findings: Findings) -> None:
    if stops_open(body):
        findings.add("the notice ends here, unfinished: is the file cut short?", len(body))
    if doubt := _NOT_FINAL.search(body):
        findings.add(f"the factors may not be final: {findings.quote(doubt.start())}", doubt.start())
    named = re.search(rf"underlying of ({CODE})\b", body)
    if named and title.codes and named[1] != title.codes[0]:
        findings.add(f"the subject names {title.codes[0]}, but the body adjusts {named[1]}", named.start())
    if "/" in memo.number and not memo.number.endswith(str(memo.published.year)):
        findings.add(f"notice {memo.number} is dated in another year, {memo.published}", 0)
