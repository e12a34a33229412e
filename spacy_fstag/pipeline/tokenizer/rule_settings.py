"""What stands in for the settings and the explanations of spaCy's rule-based tokenizer."""

from collections.abc import Iterable

from ...errors import FstagError
from ...tokenizer.forms import CutReason


class NoSuchSettingError(FstagError, AttributeError):
    """Also an AttributeError, for libraries that look whether a tokenizer has the setting."""


class RuleSetting:
    """One of spaCy's patterns, which would have no effect, and so cannot be read or set."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._message = (
            f"this tokenizer's cuts are fixed when it is trained, so it has no {name}. To cut a "
            "string your way, use nlp.tokenizer.add_special_case. To merge or split by a pattern, "
            "use doc.retokenize in a component before the tagger. To use your own rules "
            "throughout, train with morphology.cfg, or distil a pipeline that has them"
        )

    def __get__(self, tokenizer: object, owner: type) -> "RuleSetting":
        if tokenizer is None:
            return self
        raise NoSuchSettingError(self._message)

    def __set__(self, tokenizer: object, value: object) -> None:
        raise NoSuchSettingError(self._message)


def explained(
    text: str, tokens: Iterable[tuple[int, int, int, list[str]]]
) -> list[tuple[str, str]]:
    """From what `TextScanner.explain` gives."""
    found = []
    for start, end, reason, words in tokens:
        name = CutReason(reason).name.removeprefix("BY_") if reason else "TOKEN"
        found += [("MULTIWORD", word) for word in words] or [(name, text[start:end])]
    return found
