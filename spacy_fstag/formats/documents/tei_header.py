"""The title, the author and the date in the header of a TEI document."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

# Where the date of the work may stand, the best place first. The last is that of the file.
_DATES = (
    "fileDesc/sourceDesc//*[@type='firstEdition']//date",
    "profileDesc/creation//date",
    "profileDesc//correspAction//date",
    "fileDesc/sourceDesc//origDate",
    "fileDesc/sourceDesc//date",
    "fileDesc/publicationStmt/date",
)
_NO_PART_OF_A_NAME = {"birth", "date", "death", "idno", "note"}


def header_metadata(header: Element) -> dict[str, str]:
    """A value that it lacks is ""."""
    titles = header.findall("fileDesc/titleStmt/title")
    title = next((each for each in titles if each.get("type") == "main"), next(iter(titles), None))
    authors = filter(None, map(_name, header.findall("fileDesc/titleStmt/author")))
    dates = (_earliest(header.findall(path)) for path in _DATES)
    return {
        "title": "" if title is None else _text(title),
        "author": "; ".join(authors),
        "date": next(filter(None, dates), ""),
    }


def _text(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


def _name(author: Element) -> str:
    person = next(author.iter("persName"), author)
    parts = [" ".join(map(_text, person.iter(name))) for name in ("surname", "forename")]
    if parts[0]:
        return ", ".join(filter(None, parts))
    texts = (f"{_text(x) * (x.tag not in _NO_PART_OF_A_NAME)}{x.tail or ''}" for x in person)
    return " ".join("".join([person.text or "", *texts]).split())


def _earliest(dates: Iterable[Element]) -> str:
    written = (x.get("when") or _text(x) or x.get("from") or x.get("notBefore") for x in dates)
    return min(filter(None, written), key=lambda x: [*re.findall(r"\d{4}", x), "?"][0], default="")
