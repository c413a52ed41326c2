"""The visible text of a saved web page, with the line numbers of the HTML file."""

import re
from html.parser import HTMLParser

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.text import Line

_BLOCKS = {"p", "div", "br", "li", "tr", "table", "ol", "ul", "dt", "dd", "pre", "hr", "section", "blockquote"}
_BLOCKS |= {"h1", "h2", "h3", "h4", "h5", "h6", "article", "header", "footer", "main", "caption"}
# Struck-out text is what an update withdraws, and a raised digit is a footnote mark.
_UNSEEN = {"script", "style", "title", "nav", "noscript", "template", "del", "s", "strike", "sup"}
_OPENING = re.compile(
    r"(?is)\s*(?:<\?xml.{0,200}?>\s*|<!--.{0,500}?-->\s*){0,3}<(?:!doctype|html|head|body|meta|div|table|p|pre|h1|script|iframe)\b"
)


def is_html(text: str) -> bool:
    return bool(_OPENING.match(text))


def html_lines(text: str) -> list[Line]:
    if text.count("<") > limits.TAGS:
        raise UnreadableFile(f"it has over {limits.TAGS:,} HTML tags, far more than a memo. Save the memo as text")
    page = _Page()
    try:
        page.feed(re.sub(r"\r\n?", "\n", text[: text.rfind(">") + 1]))
        page.handle_data(text[text.rfind(">") + 1 :])
    except AssertionError:
        raise UnreadableFile("its HTML is malformed. Save the page again, or save it as text") from None
    return [(number, " ".join("".join(pieces).split())) for number, pieces in page.lines]


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[tuple[int, list[str]]] = []
        self._is_open = False
        self._unseen = 0
        self._verbatim = 0
        self._counters: list[int | None] = []
        self._marker = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen += tag in _UNSEEN
        self._verbatim += tag == "pre"
        if tag in ("ol", "ul"):
            start = dict(attrs).get("start") or "1"
            self._counters.append(int(start) if tag == "ol" and re.fullmatch("[0-9]{1,3}", start) else None)
        self._separate(tag)
        if tag == "li" and self._counters and (count := self._counters[-1]):
            self._marker, self._counters[-1] = f"{count}. ", count + 1

    def handle_endtag(self, tag: str) -> None:
        self._unseen = max(0, self._unseen - (tag in _UNSEEN))
        self._verbatim = max(0, self._verbatim - (tag == "pre"))
        if tag in ("ol", "ul") and self._counters:
            self._counters.pop()
        self._separate(tag)

    def _separate(self, tag: str) -> None:
        if tag in _BLOCKS:
            self._is_open = False
        elif tag in ("td", "th") and self._is_open:
            self.lines[-1][1].append(" ")

    def handle_data(self, data: str) -> None:
        for offset, piece in enumerate([] if self._unseen else data.split("\n")):
            if offset and self._verbatim:
                self._is_open = False
            if not self._is_open and piece.strip():
                marker = "" if re.match(r"\s*\d+[).]\s", piece) else self._marker
                self.lines.append((self.getpos()[0] + offset, [marker]))
                self._is_open, self._marker = True, ""
            if self._is_open:
                self.lines[-1][1].append(" " * bool(offset) + piece)
