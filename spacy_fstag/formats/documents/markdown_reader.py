"""The prose of a Markdown file, by markdown-it-py, with GitHub's tables.

The parser tells only the lines of a block, so each piece of text is then looked for in those.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.common.utils import normalizeReference
from markdown_it.token import Token

from ..corpus.source import SourceFile
from .elements import HTML, role_of
from .html_reader import HtmlElements
from .prose import Paragraph, ProseBuilder, Role

MAX_NESTING = 40

_FRONT_MATTER = re.compile(r"(?s)\s*(---|\+\+\+) *\n([\w\"'#].*?\n)(?:\1|\.\.\.) *\n")
_FIELD = re.compile(r"""(?m)^([\w-]+) *[:=] *(["']?)(.*?)\2 *$""")
_DEFINITION = re.compile(r"(?m)^ {0,3}\[([^\]\n^][^\]\n]{0,999})\]:")
_MAY_HAVE_MARKUP = re.compile(r"[\\`*_\[<&~]|  \n")
# From the end of a link's text to the end of its target.
_TARGET = re.compile(r"[^\]]*\](?:\((?:\\.|\([^()]*\)|[^()\\])*\)|\[[^\]]*\])?", re.DOTALL)


def read_markdown(source: SourceFile) -> Iterator[Paragraph]:
    return _MarkdownReader(source).read()


class _MarkdownReader:
    def __init__(self, source: SourceFile) -> None:
        self._source, self._prose = source, ProseBuilder(source)
        self._parser = MarkdownIt("commonmark", {"maxNesting": MAX_NESTING + 2})
        self._parser.enable(["table", "strikethrough"])
        # Inline text is parsed only where it may have markup, and escapes stay apart.
        self._parser.core.ruler.disable(["inline", "text_join"])
        self._html = HtmlElements(self._prose, self._find)
        # A link may stand above the definition of its target.
        labels = (x for _, text in source.reread() for x in _DEFINITION.findall(text))
        targets = {normalizeReference(label): {"href": "", "title": ""} for label in labels}
        self._environment: dict[str, Any] = {"references": targets}
        # The text that is being parsed, its place in the file, and the part of it to search.
        self._text, self._offset, self._first_line = "", 0, 1
        self._cursor = self._limit = 0

    def read(self) -> Iterator[Paragraph]:
        """A part at a time. Its last block may go on, and so is parsed again with the next."""
        wanted = 0
        for number, text in chain(self._source.chunks(), [(0, "")]):
            self._text += text
            if number == 1:
                self._read_front_matter()
            if text and len(self._text) < wanted:
                continue
            tokens = self._parser.parse(self._text, self._environment)
            starts = [0, *accumulate(len(line) + 1 for line in self._text.split("\n"))]
            blocks = [(n, x.map[0]) for n, x in enumerate(tokens) if x.map and not x.level]
            count, line = blocks[-1] if text and blocks else (len(tokens), 0)
            self._cursor = 0
            self._read_blocks(tokens[:count], starts)
            self._pass(starts[line])
            wanted = 2 * len(self._text)
            yield from self._prose.take(is_last=not text)

    def _pass(self, size: int) -> None:
        self._first_line += self._text.count("\n", 0, size)
        self._text, self._offset = self._text[size:], self._offset + size

    def _read_front_matter(self) -> None:
        found = _FRONT_MATTER.match(self._text)
        if found and (fields := _FIELD.findall(found[2])):
            self._prose.document.metadata |= {key: value for key, _, value in fields if value}
            self._pass(found.end())

    def _read_blocks(self, tokens: Sequence[Token], starts: list[int]) -> None:
        for token in tokens:
            if token.map:
                self._prose.line = self._first_line + token.map[0]
                self._cursor = max(self._cursor, starts[token.map[0]])
                self._limit = starts[token.map[1]]
            if token.level > MAX_NESTING:
                cause = f"lists and quotations are nested over {MAX_NESTING} deep"
                raise self._source.error(self._prose.line, cause)
            if token.type != "inline":
                self._read_token(token)
            elif _MAY_HAVE_MARKUP.search(token.content):
                parser = self._parser
                for each in parser.inline.parse(token.content, parser, self._environment, []):
                    self._read_token(each)
            else:
                for line in token.content.split("\n"):
                    self._add_text(line.strip(" \t"))
                    self._prose.add_text(" ", 0)

    def _read_token(self, token: Token) -> None:
        kind, prose = token.type, self._prose
        if kind == "text":
            self._add_text(token.content)
        elif kind == "text_special":
            start = self._find(token.markup)
            prose.add_text(token.content, start, start + len(token.markup))
        elif kind == "softbreak":
            prose.add_text(" ", 0)
        elif kind in ("html_block", "html_inline"):
            self._html.feed(token.content)
            if kind == "html_inline":
                self._find(token.content)
        elif kind in ("code_inline", "code_block", "fence"):
            self._read_code(token)
        elif token.nesting >= 0:
            role, _ = role_of(HTML, token.tag, {}, "")
            attributes = {name: str(value) for name, value in token.attrs.items() if value}
            prose.open(token.tag, attributes, role, is_written=not token.hidden)
        if kind == "image":
            self._find("![")
        if (kind == "image" or (kind == "link_close" and token.markup != "autolink")) and (
            found := _TARGET.match(self._text, self._cursor, self._limit)
        ):
            self._cursor = found.end()
        if token.nesting < 0 or kind in ("image", "hardbreak", "hr"):
            self._html.handle_endtag(token.tag)

    def _read_code(self, token: Token) -> None:
        """Its text is prose only if the user has chosen code."""
        name, role = ("code", Role.SPACE) if token.type == "code_inline" else ("pre", Role.BLOCK)
        self._prose.open(name, {}, role, is_skipped=True)
        self._find(token.markup)
        for line in token.content.split("\n"):
            self._add_text(line.strip())
            self._prose.add_text(" ", 0)
        self._prose.close()

    def _add_text(self, text: str) -> None:
        if text:
            self._prose.add_text(text, self._find(text))

    def _find(self, text: str) -> int:
        """The offset in the file of the next such text. If there is none, the present one."""
        if (start := self._text.find(text, self._cursor, self._limit)) < 0:
            return self._offset + self._cursor
        self._cursor = start + len(text)
        return self._offset + start
