"""Everything that training gives a speller."""

from dataclasses import dataclass

from ..formats.bundle import Bundle, require
from ..lexicon.reading import Analyser
from .context import TagModel
from .dictionary import Dictionary
from .error_model import ErrorModel
from .ngrams import NgramModel
from .scales import RANKINGS, Tuning


@dataclass(frozen=True)
class SpellerModel:
    dictionary: Dictionary
    errors: ErrorModel
    word_model: NgramModel
    tagger: TagModel | None  # None if the corpus has no tags
    tunings: dict[str, Tuning]  # by ranking

    def to_bundle(self) -> Bundle:
        return {
            "dictionary": self.dictionary.to_bundle(),
            "errors": self.errors.to_bundle(),
            "word_model": self.word_model.to_bundle(),
            "tagger": None if self.tagger is None else self.tagger.to_bundle(),
            "tunings": {name: tuning.to_bundle() for name, tuning in self.tunings.items()},
        }

    @classmethod
    def from_bundle(
        cls, bundle: Bundle, tagger: TagModel | None, analyser: Analyser | None
    ) -> "SpellerModel":
        """The caller builds the tagger from `bundle["tagger"]`."""
        dictionary = Dictionary.from_bundle(bundle["dictionary"], analyser)
        n_words = len(dictionary.tries.words)
        word_model = NgramModel(bundle["word_model"])
        require(word_model.size == n_words + 1, "the word model does not fit the dictionary")
        errors = ErrorModel.from_bundle(bundle["errors"], n_words)
        tunings = {name: Tuning.from_bundle(bundle["tunings"][name]) for name in RANKINGS}
        return cls(dictionary, errors, word_model, tagger, tunings)
