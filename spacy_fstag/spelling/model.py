"""Everything that training gives a speller."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..analysers.analyser import load_analyser, save_analyser
from ..analysers.reading import Analyser
from ..core.validation import Bundle, get_strings, pack_strings, require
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
    rewriting: RewriteModel | None = None  # a model before format version 4 has none

    def to_bundle(self) -> Bundle:
        bundle = save_analyser(self.dictionary.analyser) | {
            "dictionary": self.dictionary.to_bundle(),
            "errors": self.errors.to_bundle(),
            "word_model": self.word_model.to_bundle(),
            "tagger": None if self.tagger is None else self.tagger.model.to_bundle(),
            "tunings": {name: tuning.to_bundle() for name, tuning in self.tunings.items()},
        }
        if self.rewriting is not None:
            bundle["rewriting"] = self.rewriting.to_bundle()
        if personal := self.dictionary.personal:
            bundle["personal_words"] = pack_strings(sorted(personal.forms.values()))
        return bundle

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
        tunings = {name: Tuning.from_bundle(bundle["tunings"][name]) for name in RANKINGS}
        rewriting = RewriteModel.from_bundle(bundle["rewriting"]) if "rewriting" in bundle else None
        if "personal_words" in bundle:
            personal = PersonalWords(get_strings(bundle, "personal_words"))
            dictionary = replace(dictionary, personal=personal)
        return cls(dictionary, errors, word_model, tagger, tunings, rewriting)
