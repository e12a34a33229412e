"""The XML among the tokens of a vertical file, as corpus managers have it."""

import html
import re

DOCUMENT_START = "-DOCSTART-"  # a line of CoNLL-2003
# What ends a sentence as a blank line does.
STRUCTURE = re.compile(
    rf"</?(?:s|sentence|p|paragraph|doc|text|corpus)(?: [^\t]*)?/?>|{DOCUMENT_START}.*"
)
# Stands among words for <g/>, which says that no space is between them. No text holds a NUL.
GLUE = "\0"

_TAG = re.compile(r"</?[^\W\d][\w:.-]*(?: [^\t]*)?/?>|<[?!][^\t]+>")
_GLUE_TAG = re.compile(r"<g */>")
_ENTITY = re.compile(r"&#?\w{1,30};")


def is_markup(line: str) -> bool:
    return bool(_TAG.fullmatch(line := line.strip()) or STRUCTURE.fullmatch(line))


class MarkupFilter:
    """`<b>` and `&amp;` may be words, so they are markup only once a file has shown to have some.

    Structure or an attribute shows it and, in a file that `is_named` as vertical, any tag.
    """

    def __init__(self, is_named: bool) -> None:
        self._is_named, self._has_markup = is_named, False

    def may_change(self, text: str) -> bool:
        return "<" in text or DOCUMENT_START in text or (self._has_markup and "&" in text)

    def __call__(self, line: str) -> str | None:
        """The line, "" for the end of a sentence, `GLUE`, or None for other markup."""
        bare = line.strip()
        if bare.startswith(("<", "-")):
            if STRUCTURE.fullmatch(bare):
                self._has_markup |= bare[0] == "<"
                return ""
            if _TAG.fullmatch(bare):
                self._has_markup |= self._is_named or '="' in bare
                if self._has_markup:
                    return GLUE if _GLUE_TAG.fullmatch(bare) else None
        return _ENTITY.sub(_character, line) if self._has_markup and "&" in line else line


def _character(entity: re.Match[str]) -> str:
    """Whitespace stays an entity, since it would end the cell or leave no word."""
    found = html.unescape(entity[0])
    return found if found.strip() and len(found) <= 2 else entity[0]
