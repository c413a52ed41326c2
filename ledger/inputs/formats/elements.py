"""The elements of an XML file, with their line numbers. A DTD is refused, so no entity is ever expanded."""

import io
from typing import NamedTuple
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException, sax

from ledger.errors import UnreadableFile


class Element(NamedTuple):
    line: int
    tag: str
    attributes: dict[str, str]


class _Collector(ContentHandler):
    def __init__(self) -> None:
        super().__init__()
        self.elements: list[Element] = []
        self.place = Locator()

    def setDocumentLocator(self, locator: Locator) -> None:
        self.place = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.elements.append(Element(self.place.getLineNumber() or 1, name, dict(attrs.items())))


def elements_in(text: str) -> list[Element]:
    """In the order in which they open."""
    collector = _Collector()
    try:
        sax.parse(io.StringIO(text.lstrip()), collector, forbid_dtd=True)
    except SAXParseException as error:
        cause = f"line {error.getLineNumber()}: not valid XML ({error.getMessage()})"
        raise UnreadableFile(f"{cause}. Download it again") from None
    except DefusedXmlException:
        raise UnreadableFile("it declares a DTD or entities, which no statement does. Download it again") from None
    return collector.elements
