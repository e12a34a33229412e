"""The XML among the tokens of a vertical file, as corpus managers have it."""

import html
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from ..text.spans import ENTITIES, NOUN_CHUNKS

DOCUMENT_START = "-DOCSTART-"  # a line of CoNLL-2003
# What ends a sentence as a blank line does.
STRUCTURE = re.compile(
    rf"</?(?:s|sentence|p|paragraph|doc|text|corpus)(?: [^\t]*)?/?>|{DOCUMENT_START}.*"
)
# Stands among words for <g/>, which says that no space is between them. No text holds a NUL.
GLUE = "\0"

DOCUMENT_ELEMENTS, PARAGRAPH_ELEMENTS = ("text", "doc"), ("p", "paragraph")
SPAN_ELEMENTS = {NOUN_CHUNKS: "np", ENTITIES: "ent"}
# Those that tagging adds. A document's own elements of these names get a prefix.
OWN_ELEMENTS = frozenset({"text", "s", "g", *SPAN_ELEMENTS.values()})
SOURCE_PREFIX = "source_"
WORD_JOINER = "+"  # between the values of the words of a token such as *au*

_NAME = re.compile(r"<(/?)([^\W\d][\w:.-]*)")
_ATTRIBUTE = re.compile(r"""\s([\w:.-]+)=(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))""")
# XML allows none of these but whitespace, which would end a line or a cell.
_CONTROLS = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029\ufffe\uffff\ud800-\udfff]")
_TAG = re.compile(r"</?[^\W\d][\w:.-]*(?: [^\t]*)?/?>|<[?!][^\t]+>")
_GLUE_TAG = re.compile(r"<g */>")
_ENTITY = re.compile(r"&#?\w{1,30};")


def is_markup(line: str) -> bool:
    return bool(_TAG.fullmatch(line := line.strip()) or STRUCTURE.fullmatch(line))


def parse_tag(line: str) -> tuple[str, dict[str, str], bool]:
    """Its name or "", its attributes, and whether it ends an element."""
    if (found := _NAME.match(line)) is None:
        return "", {}, False
    attributes = {name: html.unescape("".join(rest)) for name, *rest in _ATTRIBUTE.findall(line)}
    return found[2], attributes, bool(found[1])


def escaped(text: str) -> str:
    """With the entities that `cwb-encode -x` knows."""
    return html.escape(text if text.isprintable() else _CONTROLS.sub(" ", text), quote=False)


def start_tag(name: str, attributes: Mapping[str, str], is_own: bool = False) -> str:
    name = name if is_own else _element_name(name)
    if not attributes:
        return f"<{name}>"
    named: dict[str, str] = {}
    for number, (key, value) in enumerate(attributes.items(), 1):
        if not key.startswith("xmlns"):
            plain = plain_name(key.lower())
            named[plain if plain and plain not in named else f"{plain or 'field'}_{number}"] = value
    pairs = (' {}="{}"'.format(k, escaped(x).replace('"', "&quot;")) for k, x in named.items())
    return f"<{name}{''.join(pairs)}>"


def end_tag(name: str) -> str:
    return f"</{_element_name(name)}>"


@lru_cache(1024)
def _element_name(name: str) -> str:
    return SOURCE_PREFIX + name if name in OWN_ELEMENTS else plain_name(name) or "element"


@lru_cache(1024)
def plain_name(name: str) -> str:
    """As CWB wants it: of ASCII letters, digits and underscores, and starting with no digit."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"^(?=\d)", "n", "_".join(re.findall(r"\w+", letters)))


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
