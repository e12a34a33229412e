"""Everything that training gives a speller."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..analysers.analyser import load_analyser, save_analyser
from ..analysers.reading import Analyser
from ..core.validation import Bundle, get_strings, get_value, pack_strings, require
from ..tagging.model import Model
from ..tagging.tagger import Tagger
from .dictionary import Dictionary
from .error_model import ErrorModel
from .rewriting.model import RewriteModel
from .scales import RANKINGS, Tuning
from .search.ngrams import NgramModel
from .words.personal import PersonalWords

KIND = "speller"


@dataclass(frozen=True)
class SpellerModel:
    dictionary: Dictionary
    errors: ErrorModel
    word_model: NgramModel
    tagger: Tagger | None  # None if the corpus has no tags
    tunings: dict[str, Tuning]  # by ranking
    rewriting: RewriteModel | None = None  # without it, no word is replaced

    def to_bundle(self) -> Bundle:
        return save_analyser(self.dictionary.analyser) | {
            "dictionary": self.dictionary.to_bundle(),
            "errors": self.errors.to_bundle(),
            "word_model": self.word_model.to_bundle(),
            "tagger": None if self.tagger is None else self.tagger.model.to_bundle(),
            "tunings": {name: tuning.to_bundle() for name, tuning in self.tunings.items()},
            "rewriting": None if self.rewriting is None else self.rewriting.to_bundle(),
            "personal_words": pack_strings(sorted(self.dictionary.personal.forms.values())),
        }

    def with_words(self, words: Iterable[str]) -> "SpellerModel":
        personal = PersonalWords([*self.dictionary.personal.forms.values(), *words])
        return replace(self, dictionary=replace(self.dictionary, personal=personal))

    @classmethod
    def from_bundle(cls, bundle: Bundle, function: Analyser | None) -> "SpellerModel":
        """`function` is the analyser that the model was trained with, if that was no file."""
        tagger = None if bundle["tagger"] is None else Tagger(Model.from_bundle(bundle["tagger"]))
        dictionary = Dictionary.from_bundle(bundle["dictionary"], load_analyser(bundle, function))
        n_words = len(dictionary.tries.words)
        word_model = NgramModel(bundle["word_model"])
        require(word_model.size == n_words + 1, "the word model does not fit the dictionary")
        errors = ErrorModel.from_bundle(bundle["errors"], n_words)
        tunings = {x: Tuning.from_bundle(get_value(bundle["tunings"], x, dict)) for x in RANKINGS}
        saved = get_value(bundle, "rewriting", dict | None)
        rewriting = None if saved is None else RewriteModel.from_bundle(saved)
        model = cls(dictionary, errors, word_model, tagger, tunings, rewriting)
        return model.with_words(get_strings(bundle, "personal_words"))
