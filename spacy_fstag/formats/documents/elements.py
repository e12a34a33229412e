"""What the elements of TEI and of HTML mean for the prose."""

from collections.abc import Mapping
from typing import NamedTuple

from .prose import Role


class ElementSet(NamedTuple):
    blocks: frozenset[str]
    inline: frozenset[str]
    skipped: frozenset[str]  # whose text is no prose
    other: Role  # that of any other element


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


HTML = ElementSet(
    _names(
        """address article aside blockquote body caption center dd details dialog div dl dt fieldset
        figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li main
        menu nav noscript ol option p pre section select summary table tbody td textarea tfoot th
        thead title tr ul"""
    ),
    frozenset(),
    _names("code kbd math noscript pre rp rt samp script style svg template textarea title tt"),
    Role.INLINE,
)
TEI = ElementSet(
    _names(
        """ab argument back body byline castItem cell closer dateline div docTitle epigraph figure
        front group head item l lg list note opener p row s salute signed sp speaker table text
        titlePage titlePart trailer u"""
    ),
    _names(
        """a abbr add anchor app b c cb choice corr del distinct em emph emphasis ex expan foreign
        fw g gap gb hi i lem mentioned milestone name num orgName orig pb pc persName placeName ptr
        rdg ref reg rs seg sic soCalled span strong sub subst sup supplied term unclear w"""
    ),
    _names("binaryObject code del desc egXML figDesc formula fw index rdg"),
    Role.UNKNOWN,
)
# Other XML often has the names of these two, but a <desc> or an <index> may be its prose.
OTHER_XML = TEI._replace(skipped=_names("code pre programlisting script style"))

# Of the two readings in a <choice>, the edited one is the prose.
_UNEDITED = _names("abbr am orig sic")
_BREAKS = _names("cb gb lb milestone pb")
_SPACES = _names("code formula img kbd lb math samp space tt")


def role_of(
    elements: ElementSet, name: str, attributes: Mapping[str, str], parent: str
) -> tuple[Role, bool]:
    """And whether its text is skipped."""
    is_skipped = name in elements.skipped or (parent == "choice" and name in _UNEDITED)
    if name in _BREAKS and attributes.get("break") == "no":
        return Role.JOINER, is_skipped
    if name == "br":
        return Role.LINE_BREAK, is_skipped
    if name in elements.blocks:
        return Role.BLOCK, is_skipped
    if name in _SPACES:
        return Role.SPACE, is_skipped
    return Role.INLINE if is_skipped or name in elements.inline else elements.other, is_skipped
