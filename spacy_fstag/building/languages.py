"""spaCy's class for a language, whose code may not be that of Universal Dependencies."""

import re
from contextlib import suppress

from spacy.util import get_lang_class

from ..pipeline.tokenizer.language import language_codes
from .catalogue import look_up

# By how UD's code for a treebank starts. spaCy has a class for each written form of Norwegian.
_SPACY_CODES = {"no_nynorsk": "nn", "no_": "nb"}


def spacy_language(name: str) -> str | None:
    """spaCy's code, from a code such as no or pt-BR, or the name of a language or a treebank.

    The class's own tokenizer is not made, so the packages that it needs do not matter.
    """
    code = listed.code if (listed := look_up(name)) else name.lower()
    for start, own in _SPACY_CODES.items():
        if code.startswith(start):
            return own
    for each in name, code, re.split("[-_]", code)[0]:
        with suppress(ImportError, AttributeError, ValueError, IndexError):
            return get_lang_class(each).lang
    classes = map(get_lang_class, language_codes() if listed is None else ())
    return next((x.lang for x in classes if x.__name__.lower() == code.replace(" ", "")), None)
