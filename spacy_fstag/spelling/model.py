"""Everything that training gives a speller."""

from collections.abc import Callable
from dataclasses import dataclass

from ..formats.bundle import Bundle, require
from ..lexicon.analyser import Analyser, StoredAnalyser, analyser_from_bundle
from .context import TagModel
from .dictionary import Dictionary
from .error_model import ErrorModel
from .ngrams import NgramModel
from .scales import RANKINGS, Tuning

KIND = "speller"


@dataclass(frozen=True)
class SpellerModel:
    dictionary: Dictionary
    errors: ErrorModel
    word_model: NgramModel
    tagger: TagModel | None  # None if the corpus has no tags
    tunings: dict[str, Tuning]  # by ranking

    def to_bundle(self) -> Bundle:
        analyser = self.dictionary.analyser
        stored = analyser.to_bundle() if isinstance(analyser, StoredAnalyser) else None
        return {
            "analyser": stored,
            "calls_analyser": analyser is not None and stored is None,
            "dictionary": self.dictionary.to_bundle(),
            "errors": self.errors.to_bundle(),
            "word_model": self.word_model.to_bundle(),
            "tagger": None if self.tagger is None else self.tagger.to_bundle(),
            "tunings": {name: tuning.to_bundle() for name, tuning in self.tunings.items()},
        }

    @classmethod
    def from_bundle(
        cls, bundle: Bundle, read_tagger: Callable[[Bundle], TagModel], function: Analyser | None
    ) -> "SpellerModel":
        """`function` is the analyser that the model was trained with, if that was no file."""
        analyser = function if bundle["calls_analyser"] else None
        if bundle["analyser"] is not None:
            analyser = analyser_from_bundle(bundle["analyser"])
        tagger = None if bundle["tagger"] is None else read_tagger(bundle["tagger"])
        dictionary = Dictionary.from_bundle(bundle["dictionary"], analyser)
        n_words = len(dictionary.tries.words)
        word_model = NgramModel(bundle["word_model"])
        require(word_model.size == n_words + 1, "the word model does not fit the dictionary")
        errors = ErrorModel.from_bundle(bundle["errors"], n_words)
        tunings = {name: Tuning.from_bundle(bundle["tunings"][name]) for name in RANKINGS}
        return cls(dictionary, errors, word_model, tagger, tunings)
