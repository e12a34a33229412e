"""Which labels a model learns from a corpus's columns."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from spacy.parts_of_speech import IDS as UPOS

from ..errors import FstagError
from ..factors.tokens import MISSING
from ..text.columns import COLUMNS, LABEL_COLUMNS
from ..text.tagset import TagSet
from .counts import Counts

Label = tuple[str, ...]


def choose_tagset(counts: Counts, wanted: Sequence[str]) -> TagSet:
    """The combinations of the wanted columns that the corpus has, commonest first."""
    present = [name for name in LABEL_COLUMNS if has_values(name, counts.columns[name].strings)]
    names = [name for name in present if name in wanted]
    if not names:
        missing = " or ".join(COLUMNS[name].description for name in wanted if name in LABEL_COLUMNS)
        advice = (
            f"It has {' and '.join(COLUMNS[name].description for name in present)}: train with "
            "morphology.cfg, which learns whichever columns there are"
            if present
            else "Give it tagged text: nlp.initialize(lambda: examples), or --paths.train"
        )
        raise FstagError(f"the training corpus has no {missing}. {advice}")
    if "pos" in names:
        check_upos(counts)
    labels, ids = distinct_labels(counts, names)
    totals = np.bincount(ids, minlength=len(labels))
    ranked = sorted(range(len(labels)), key=lambda label: (-totals[label], labels[label]))
    kept = [labels[label] for label in ranked if any(labels[label])]
    return TagSet({name: [label[i] for label in kept] for i, name in enumerate(names)})


def check_upos(counts: Counts) -> None:
    if wrong := sorted(set(counts.columns["pos"].strings) - set(UPOS)):
        raise FstagError(f"the corpus's UPOS column holds {wrong[0][:40]!r}, which is no UPOS tag")


def tag_ids(counts: Counts, tagset: TagSet) -> tuple[np.ndarray, list[Label]]:
    """Each token's tag or MISSING, and the corpus's labels that the tag set lacks."""
    index = {label: tag for tag, label in enumerate(zip(*tagset.columns.values(), strict=True))}
    labels, ids = distinct_labels(counts, list(tagset.columns))
    tags = np.array([index.get(label, MISSING) for label in labels], np.int32)
    return tags[ids], [label for label in labels if any(label) and label not in index]


def has_values(name: str, values: Iterable[str]) -> bool:
    return any(value not in ("", "_", LABEL_COLUMNS[name]) for value in values)


def _plain(name: str, value: str) -> str:
    # Whitespace alone gets "_SP" and "SPACE", so on a word they are no annotation.
    if value == LABEL_COLUMNS[name] != "_":
        return ""
    # spaCy and Universal Dependencies sort features differently.
    return "|".join(sorted(value.split("|"))) if name == "morph" else value


def distinct_labels(counts: Counts, names: list[str]) -> tuple[list[Label], np.ndarray]:
    labels: list[Label] = [()]
    ids = np.zeros(len(counts), np.int64)
    for name in names:
        column = counts.columns[name].mapped(partial(_plain, name))
        strings = column.strings
        pairs, ids = np.unique(ids * len(strings) + column.ids, return_inverse=True)
        labels = [(*labels[p // len(strings)], strings[p % len(strings)]) for p in pairs.tolist()]
    # "No features" on a token with no other annotation says nothing.
    return [("",) * len(names) if set(label) == {"", "_"} else label for label in labels], ids
