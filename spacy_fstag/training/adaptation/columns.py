"""Moving corrections to the column whose values they use, as from a table without a header."""

from dataclasses import replace

from spacy.parts_of_speech import IDS as UPOS

from ...errors import FstagError
from ...tagging.tagger import Tagger, Tagging
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ..counts import Counts, StringColumn


def in_right_columns(counts: Counts, tagger: Tagger, tagging: Tagging) -> Counts:
    """`tagging` is what the model makes of the words."""
    own = tagger.columns
    targets = {name: _target_column(name, counts, tagger, tagging) for name in COLUMNS}
    if all(name == target for name, target in targets.items()):
        return counts
    for name, target in targets.items():
        if name in own and target not in own:
            raise FstagError(
                f"its {COLUMNS[name].description} look like {COLUMNS[target].description}, "
                f"which the model does not have: it has {', '.join(own)}"
            )
    columns = {}
    for name in COLUMNS:
        # Its own values come first, where another column repeats them.
        sources = sorted((x for x in targets if targets[x] == name), key=lambda x: x != name)
        rows = zip([""] * len(counts), *(counts.columns[x].values() for x in sources), strict=True)
        columns[name] = StringColumn.of(map(_first_filled, rows))
    return replace(counts, columns=counts.columns | columns)


def _first_filled(values: tuple[str, ...]) -> str:
    return next((x for x in values if x not in ("", "_")), "_" if "_" in values else "")


def _target_column(name: str, counts: Counts, tagger: Tagger, tagging: Tagging) -> str:
    """The column that most of this one's values belong to, and clearly more than to itself."""
    values = [(i, x) for i, x in enumerate(counts.columns[name].values()) if x not in ("", "_")]
    known = {column: set(tagger.tagset.columns.get(column, ())) for column in LABEL_COLUMNS}
    known["pos"] |= set(UPOS)
    fits = {column: sum(x in known[column] for _, x in values) for column in LABEL_COLUMNS}
    if name == "pos" and name not in tagger.tagset.columns and fits["tag"] * 2 > len(values):
        # The model has learned UPOS as its tags.
        return "tag" if not any(counts.columns["tag"].strings) else name
    lemmas = tagging.lemmas or counts.words.values()
    fits["lemma"] = sum(x.lower() == lemmas[i].lower() for i, x in values if x.isalpha())
    best = max(fits, key=fits.__getitem__)
    is_clear = fits[best] * 2 > len(values) and fits[best] - fits[name] > len(values) / 4
    return best if is_clear and name != "lemma" else name
