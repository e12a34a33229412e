"""The prose of an XML file, by Expat. Nothing outside the file is ever read."""

import re
from collections.abc import Iterator
from html.entities import html5
from typing import Any
from xml.etree.ElementTree import TreeBuilder
from xml.parsers import expat

from ...errors import FormatError
from ..corpus.source import SourceFile
from .elements import HTML, OTHER_XML, TEI, role_of
from .prose import MAX_DEPTH, Paragraph, ProseBuilder, Role, SourceLines
from .tei_header import header_metadata

MAX_ENTITY = 10_000  # characters, with those of the entities in it
# Entities may add so many characters, and so many times those of the file.
MAX_EXPANSION, MAX_EXPANSION_FACTOR = 1_000_000, 5

_TEI_ROOTS = "TEI", "TEI.2", "teiCorpus"
_DOCUMENTS = "doc", "text"  # in other XML, if they have an id
_ENTITY = re.compile(r"&([^\s#&;]+);")
_PREDEFINED = dict.fromkeys(["amp", "apos", "gt", "lt", "quot"], 1)


def read_xml(source: SourceFile) -> Iterator[Paragraph]:
    return _XmlReader(source).read()


class _XmlReader:
    def __init__(self, source: SourceFile) -> None:
        self._source, self._prose, self._lines = source, ProseBuilder(source), SourceLines()
        self._elements, self._blank_lines, self._in_cdata = OTHER_XML, 0, False
        self._names: list[str] = []  # of the open elements
        # The depth of the element whose content is the document, or 0 outside any in TEI.
        self._document_depth = 0
        self._header: TreeBuilder | None = None
        self._header_depth = 0
        self._id, self._metadata, self._n_documents = "", dict[str, str](), 0
        self._entities, self._allowed = dict(_PREDEFINED), MAX_EXPANSION
        self._undeclared_names: set[str] = set()  # that entities have used
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, self._declare
        parser.StartCdataSectionHandler = parser.EndCdataSectionHandler = self._toggle_cdata
        parser.SkippedEntityHandler = self._undeclared
        parser.ExternalEntityRefHandler = self._refuse_external

    def read(self) -> Iterator[Paragraph]:
        try:
            for _, text in self._source.chunks():
                if not self._lines.text:
                    # XML allows nothing above its declaration, but people leave blank lines there.
                    blank, text = text[: len(text) - len(text.lstrip())], text.lstrip()
                    self._lines = SourceLines(self._lines.offset + len(blank))
                    self._blank_lines += blank.count("\n")
                self._lines.add(text, self._parser.CurrentLineNumber)
                self._allowed += MAX_EXPANSION_FACTOR * len(text)
                self._parser.Parse(text, False)
                yield from self._prose.take()
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            cause = (
                f"malformed XML at character {error.offset + 1}: {expat.ErrorString(error.code)}"
            )
            if error.code == expat.errors.codes[expat.errors.XML_ERROR_TAG_MISMATCH]:
                cause += f", since <{self._names[-1]}> is open"
            raise self._source.error(error.lineno + self._blank_lines, cause) from None
        yield from self._prose.take(is_last=True)

    def _error(self, cause: str) -> FormatError:
        return self._source.error(self._parser.CurrentLineNumber + self._blank_lines, cause)

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        name, names, prose = qualified.rpartition(":")[2], self._names, self._prose
        if len(names) >= MAX_DEPTH:
            raise self._error(f"elements are nested over {MAX_DEPTH} deep")
        if not names and name in (*_TEI_ROOTS, "html"):
            self._elements = HTML if name == "html" else TEI
        parent = names[-1] if names else ""
        names.append(name)
        if len(self._entities) > len(_PREDEFINED):
            self._expand(len(name) + sum(map(len, attributes.values())))
        prose.line = self._parser.CurrentLineNumber + self._blank_lines
        if self._elements is TEI and not self._document_depth:
            self._start_outside_text(name, attributes)
        elif name in _DOCUMENTS and not self._document_depth and (own := _id_in(attributes)):
            self._start_document(own, attributes)
        else:
            role, is_skipped = role_of(self._elements, name, attributes, parent)
            prose.open(name, attributes, role, is_skipped=is_skipped)

    def _start_outside_text(self, name: str, attributes: dict[str, str]) -> None:
        if self._header is None and name == "teiHeader":
            self._header, self._header_depth = TreeBuilder(), len(self._names)
        if self._header is not None:
            self._header.start(name, attributes)
        elif name in _TEI_ROOTS:
            self._id, self._metadata = _id_in(attributes), {}
        elif name == "text":
            self._n_documents += 1
            number = f":{self._n_documents}" * (self._names[0] == "teiCorpus")
            own = self._id or _id_in(attributes) or self._source.document().id + number
            self._start_document(own, attributes | self._metadata)

    def _start_document(self, name: str, attributes: dict[str, str]) -> None:
        metadata = {k: x for k, x in attributes.items() if not re.match("(xml:)?id$|xmlns", k)}
        self._prose.start_document(self._source.document(name, metadata, has_markup=True))
        self._prose.open(self._names[-1], {}, Role.BLOCK, is_written=False)
        self._document_depth = len(self._names)

    def _end(self, _: str) -> None:
        depth, name = len(self._names), self._names.pop()
        if self._header is not None:
            element = self._header.end(name)
            if depth == self._header_depth:
                self._metadata, self._header = header_metadata(element), None
        elif self._elements is not TEI or self._document_depth:
            self._prose.close()
            if depth == self._document_depth:
                self._document_depth = 0
                self._prose.start_document(self._source.document(has_markup=True))

    def _text(self, text: str) -> None:
        if self._header is not None:
            self._expand(len(text))
            self._header.data(text)
        elif self._document_depth or self._elements is not TEI:
            lines, parser = self._lines, self._parser
            start = lines.offset_of(parser.CurrentLineNumber, parser.CurrentColumnNumber)
            if lines.text[place := start - lines.offset] != "&" or self._in_cdata:
                self._prose.add_text(text, start)
            else:
                self._expand(len(text))
                self._prose.add_text(text, start, lines.offset + lines.text.index(";", place) + 1)

    def _toggle_cdata(self) -> None:
        self._in_cdata = not self._in_cdata

    def _expand(self, size: int) -> None:
        self._allowed -= size
        if self._allowed < 0:
            raise self._error(f"entities make the text over {MAX_EXPANSION_FACTOR} times as long")

    def _declare(self, name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        if is_parameter or value is None or name in _PREDEFINED:
            return
        if name in self._undeclared_names:
            raise self._error(f"the entity {name!r} is declared after another has used it")
        inner = _ENTITY.findall(value)
        self._undeclared_names.update(each for each in inner if each not in self._entities)
        self._entities[name] = size = len(value) + sum(self._entities.get(x, 1) for x in inner)
        if size > MAX_ENTITY:
            raise self._error(f"the entity {name!r} expands to over {MAX_ENTITY:,} characters")

    def _undeclared(self, name: str, is_parameter: bool) -> None:
        """It may stand in a DTD, which is not read. Those of HTML are known without one."""
        if not is_parameter:
            if (text := html5.get(f"{name};")) is None:
                raise self._error(f"the entity {name!r} is not declared in this file")
            self._text(text)

    def _refuse_external(self, *_: Any) -> int:
        raise self._error("an entity refers to another file, and no such entity is read")


def _id_in(attributes: dict[str, str]) -> str:
    return attributes.get("xml:id") or attributes.get("id", "")
