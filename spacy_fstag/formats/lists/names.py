"""A user's list of names: one on each line, perhaps with its label."""

from collections.abc import Sequence

from ...errors import FormatError
from ..text import StrPath, display_name
from .table import PHRASE_LIST, read_table

_HEADINGS = {
    "name": {"name", "names", "entity", "text", "term", "pattern"},
    "label": {"label", "type", "tag", "class", "category", "kind"},
}


def read_names(path: StrPath, labels: Sequence[str]) -> dict[str, str | None]:
    """Names may have spaces and commas, so lines are cut only if most of them have a label."""
    known = {label.lower(): label for label in labels}

    def is_row(cells: list[str]) -> bool:
        return len(cells) > 1 and (cells[-1].isupper() or any(x.lower() in known for x in cells))

    kind = PHRASE_LIST._replace(is_row=is_row, is_title=lambda rows: False, separators="\t;,|")
    table = read_table(path, _HEADINGS, kind)
    names: dict[str, str | None] = {}
    for line, cells in table.rows:
        by_place = dict(enumerate(cells))
        name, label = (by_place.get(table.columns.get(*x), "") for x in (("name", 0), ("label", 1)))
        if not name:
            raise FormatError(display_name(path), line, "the name is missing")
        if label and label not in labels and label.lower() not in known:
            cause = f"the model has no label {label!r:.60}; it has {', '.join(labels)}"
            raise FormatError(display_name(path), line, cause)
        own = label if label in labels else known.get(label.lower())
        # A name that is listed with two labels may have either.
        names[name] = own if names.get(name, own) == own else None
    if not names:
        raise FormatError(display_name(path), None, "has no names")
    return names
