"""What a saved pipeline keeps beside its models: its strings and its scores."""

import gc
from typing import Any

from spacy.language import Language


def pipelines_of(component: object) -> list[Language]:
    found = (each for each in gc.get_objects() if isinstance(each, Language))
    return [nlp for nlp in found if any(each is component for _, each in nlp.components)]


def drop_scores(meta: dict[str, Any]) -> None:
    meta.pop("performance", None)
    treebank = meta.get("treebank", {})
    for key in [key for key in treebank if key.startswith("score")]:
        del treebank[key]
