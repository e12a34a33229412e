"""The Icelandic systems of Loftsson et al., on the test set and by cross-validation."""

import re
import sys
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import ROOT, Treebank, argument_parser, print_table
from spacy.util import load_config, load_model_from_config

from spacy_fstag.rules.ruleset import RuleSet, RuleSettings
from spacy_fstag.tagging.tagger import Tagger
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.tagger import train_tagger

GRAMMAR = ROOT / "assets" / "icelandic.cg3"


class System(NamedTuple):
    config: str
    grammar: Path | None = None
    fill_gaps: bool | None = None  # in place of the config's choice

    def __str__(self) -> str:
        gaps = {None: "", True: ", gap filling on", False: ", gap filling off"}[self.fill_gaps]
        return f"{self.config}.cfg{' with the grammar' * bool(self.grammar)}{gaps}"

    def train(self, sentences: list[Sentence]) -> Tagger:
        config = load_config(ROOT / "configs" / f"{self.config}.cfg", interpolate=True)
        nlp = load_model_from_config(config, auto_fill=True)
        training = nlp.get_pipe("fst_tagger").training_config
        if self.fill_gaps is not None:
            training = replace(training, fill_gaps=self.fill_gaps)
        if self.grammar:
            given = config["initialize"]["components"]["fst_tagger"]
            settings = RuleSettings(
                given["rule_mode"], given["word_class_pass"], given["rule_finish"]
            )
            training = replace(
                training,
                rules=partial(RuleSet.from_file, self.grammar, settings=settings),
            )
        return train_tagger(sentences, training)


SYSTEMS = [
    System("hmm2"),
    System("hmm2", None, True),
    System("hmm2", GRAMMAR),
    System("hmm2", GRAMMAR, True),
    System("rules_hmm"),
    System("rules_hmm", GRAMMAR, False),
    System("rules_hmm", GRAMMAR),
    System("class_rules", GRAMMAR),
    System("class_rules_hmm", GRAMMAR),
    System("tagger"),
    System("tagger", GRAMMAR),
]


def judge(system: System, train: list[Sentence], test: list[Sentence]) -> np.ndarray:
    """A row for each token: whether its tag is right, and whether its word is known."""
    tagger = system.train(train)
    found = tagger.tag_sentences([sentence.words for sentence in test]).tags
    gold = (pair for sentence in test for pair in zip(sentence.words, sentence.tags, strict=True))
    pairs = zip(gold, found, strict=True)
    return np.array([(tagger.tagset.labels[t] == tag, tagger.is_known(w)) for (w, tag), t in pairs])


def main() -> None:
    parser = argument_parser(__doc__, languages=False)
    parser.add_argument("--split", default="test", choices=["dev", "test"])
    parser.add_argument("--folds", type=int, default=0, help="cross-validate on train and dev")
    parser.add_argument("--only", default="", help="a pattern for the systems besides the first")
    arguments = parser.parse_args()
    treebank = Treebank(arguments.data, "is")
    trials = [(treebank.sentences("train"), treebank.sentences(arguments.split))]
    if arguments.folds:
        pool = treebank.sentences("train") + treebank.sentences("dev")
        cuts = pairwise(len(pool) * i // arguments.folds for i in range(arguments.folds + 1))
        trials = [(pool[:first] + pool[end:], pool[first:end]) for first, end in cuts]

    rows: list[list[Any]] = []
    for system in SYSTEMS[:1] + [s for s in SYSTEMS[1:] if re.search(arguments.only, str(s))]:
        results = [judge(system, *trial) for trial in trials]
        right, known = np.concatenate(results).T
        scores = [100 * float(part.mean()) for part in (right, right[known], right[~known])]
        saved = 100 * (1 - (100 - scores[0]) / (100 - (rows[0][1] if rows else scores[0])))
        by_fold = " ".join(f"{100 * result[:, 0].mean():.2f}" for result in results)
        rows.append([str(system), *scores, f"{saved:.1f}", by_fold])
        print(*rows[-1][:2], file=sys.stderr, flush=True)
    print_table(["system", "all", "known", "unknown", "% fewer errors", "by fold"], rows)


if __name__ == "__main__":
    main()
