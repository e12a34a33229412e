"""The prose of an HTML page, by Python's parser."""

from collections.abc import Callable, Iterator
from html import unescape
from html.parser import HTMLParser

from ..corpus.source import SourceFile
from .elements import HTML, role_of
from .prose import Paragraph, ProseBuilder, SourceLines

_VOID = frozenset(
    [
        "area",
        "base",
        "br",
        "col",
        "embed",
        "hr",
        "img",
        "input",
        "link",
        "meta",
        "source",
        "track",
        "wbr",
    ]
)
_UNWRITTEN = frozenset(["base", "body", "head", "html", "link", "meta", "script", "style", "title"])
# An element ends an open one of its own group, unless one of these lies between them.
_GROUPS = {"li": "li", "dd": "dd", "dt": "dd", "td": "td", "th": "td", "tr": "tr", "a": "a"}
_GROUPS |= {"option": "option", "head": "head", "body": "head", "rp": "rt", "rt": "rt"}
_SCOPES = frozenset({"dl", "menu", "ol", "table", "ul"})
_METADATA = {"author": "author", "dc.creator": "author", "date": "date", "dc.date": "date"}
_METADATA |= {"article:published_time": "date"}


def read_html(source: SourceFile) -> Iterator[Paragraph]:
    prose, lines = ProseBuilder(source), SourceLines()
    prose.document.metadata |= dict.fromkeys(["title", "author", "date"], "")
    parser: HtmlElements = HtmlElements(prose, lambda _: lines.offset_of(*parser.getpos()))
    for _, text in source.chunks():
        lines.add(text, parser.getpos()[0])
        parser.feed(text)
        yield from prose.take()
    parser.close()
    yield from prose.take(is_last=True)


class HtmlElements(HTMLParser):
    """`locate` gives the offset in the file of the text that is being handled."""

    def __init__(self, prose: ProseBuilder, locate: Callable[[str], int]) -> None:
        super().__init__()
        self._prose, self._locate = prose, locate

    def feed(self, data: str) -> None:
        # The parser would replace character references without saying where. No text has a NUL.
        super().feed(data.replace("&", "\0"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: unescape((x or "").replace("\0", "&")) for name, x in attrs}
        self._prose.line = self.getpos()[0]
        if tag in HTML.blocks:
            self._end_open(lambda name: name == "p", HTML.blocks)
        if group := _GROUPS.get(tag):
            self._end_open(lambda name: _GROUPS.get(name) == group and name != "body", _SCOPES)
        role, is_skipped = role_of(HTML, tag, attributes, "")
        is_written = tag not in _UNWRITTEN
        self._prose.open(tag, attributes, role, is_skipped=is_skipped, is_written=is_written)
        if tag == "meta":
            name = attributes.get("name") or attributes.get("property", "")
            self._note(_METADATA.get(name.lower()), attributes.get("content", ""))
        if tag in _VOID:
            self._prose.close()

    def handle_endtag(self, tag: str) -> None:
        self._end_open(tag.__eq__, frozenset())

    def handle_data(self, data: str) -> None:
        data = data.replace("\0", "&")
        if self._prose.open_elements[-1].name == "title":
            self._note("title", unescape(data))
        self._prose.add_escaped(data, self._locate(data))

    def _end_open(self, is_wanted: Callable[[str], object], scopes: frozenset[str]) -> None:
        """The innermost such element, with all that are open inside it."""
        elements = self._prose.open_elements
        for depth in range(len(elements) - 1, 0, -1):
            if is_wanted(elements[depth].name):
                while len(elements) > depth:
                    self._prose.close()
                return
            if elements[depth].name in scopes:
                return

    def _note(self, key: str | None, value: str) -> None:
        """Only above the prose, since what has been passed on must not change."""
        metadata = self._prose.document.metadata
        if key and not self._prose.has_text and not metadata.get(key):
            metadata[key] = " ".join(value.split())
