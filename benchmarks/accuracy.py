"""Measure the accuracy of our configs, with gold tokens, and compare it with the peers'."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import common
import peers
import spacy
from common import Accuracy, Sentence, Treebank, print_table, train_ours

from spacy_fstag.pipeline.loading import find_tagger
from spacy_fstag.reports import collect, measures

_CONTEXTS = "components.fst_tagger.contexts"
LADDER: dict[str, tuple[str, dict[str, Any]]] = {
    "hmm1.cfg": ("hmm1", {}),
    "hmm2.cfg": ("hmm2", {}),
    "+ p(w | t-1, t)": ("augmented", {f"{_CONTEXTS}.right": 0, f"{_CONTEXTS}.surround": 0}),
    "+ p(w | t, t+1)": ("augmented", {f"{_CONTEXTS}.surround": 0}),
    "+ p(w | t-1, t, t+1): augmented.cfg": ("augmented", {}),
    "tagger.cfg": ("tagger", {}),
}


def score(options: Any, model: Path, treebank: Treebank) -> Accuracy:
    tokens = common.annotate(model, treebank.sentences(options.split))
    return common.accuracy(treebank, [token.tag_ for token in tokens], options.split)


def ladder(options: Any) -> None:
    """The papers' models, one added at a time, and tagger.cfg."""
    rows = [
        [
            treebank.language,
            name,
            *score(options, train_ours(options, config, treebank, changes).path, treebank),
        ]
        for treebank in options.treebanks
        for name, (config, changes) in LADDER.items()
    ]
    print_table(["treebank", "model", *Accuracy._fields], rows, "From the HMM up")


def paper(options: Any) -> None:
    """The ladder on English, with the guesser that Silfverberg and Lindén gave that language."""
    english, guesser = Treebank(options.data, "en"), "components.fst_tagger.guesser"
    own = {f"{guesser}.sentence_initial": False, f"{guesser}.max_guesses": 64}
    rows = [
        [name, *score(options, train_ours(options, config, english, changes | own).path, english)]
        for name, (config, changes) in LADDER.items()
        if config != "tagger"
    ]
    print_table(["model", *Accuracy._fields], rows, "English as the paper ran it")


def tagger(options: Any) -> None:
    """tagger.cfg and, on the test set, the peers."""
    rows = []
    for treebank in options.treebanks:
        ours = train_ours(options, "tagger", treebank)
        found = [("tagger.cfg", score(options, ours.path, treebank), ours)]
        for key in options.peers if options.split == "test" else ():
            if key == "spacy":
                trained = common.train_spacy_tagger(treebank)
                found.append((peers.SPACY, peers.spacy_accuracy(treebank), trained))
            else:
                peer = peers.WORD_TAGGERS[key]
                found.append((peer.name, peer.accuracy(treebank), peer.trained(treebank)))
        rows += [
            [treebank.language, name, *own, round(run.cpu_seconds)] for name, own, run in found
        ]
    header = ["treebank", "tagger", *Accuracy._fields, "training, CPU s"]
    print_table(header, rows, "tagger.cfg and its peers")


def paragraphs(options: Any) -> None:
    """Docs with no sentence boundaries: the corpus's paragraphs, or ten sentences each."""
    rows = []
    for treebank in options.treebanks:
        sentences = treebank.sentences(options.split)
        groupings = [
            list(_paragraphs(sentences)),
            [sentences[i : i + 10] for i in range(0, len(sentences), 10)],
        ]
        for config in "augmented", "tagger":
            model = train_ours(options, config, treebank).path
            nlp = spacy.load(model)
            row: list[Any] = [
                treebank.language,
                f"{config}.cfg",
                score(options, model, treebank).overall,
            ]
            for groups in groupings:
                docs = (common.join_sentences(nlp.vocab, g, boundaries=False) for g in groups)
                tags = [token.tag_ for doc in nlp.pipe(docs) for token in doc]
                row.append(common.accuracy(treebank, tags, options.split).overall)
            rows.append(row)
    header = ["treebank", "config", "gold sentences", "paragraphs", "ten sentences"]
    print_table(header, rows, "Without sentence boundaries")


def _paragraphs(sentences: list[Sentence]) -> Iterator[list[Sentence]]:
    """A corpus that marks none is one paragraph."""
    start = 0
    for end, sentence in enumerate(sentences):
        if sentence.starts_paragraph and end:
            yield sentences[start:end]
            start = end
    yield sentences[start:]


def evaluate(model: Path, sentences: list[Sentence], columns: list[str]) -> measures.Report:
    """What `spacy fstag evaluate` reports."""
    model_tagger = find_tagger(spacy.load(model), str(model))
    outcome = collect.run_tagger(model_tagger, sentences, collect.Scoring(columns), lemmas=False)
    return measures.measure(outcome, confusions=0)


def confidence(options: Any) -> None:
    """Calibration, accuracy on the surest tokens and lattice recall of tagger.cfg."""
    rows = []
    for treebank in options.treebanks:
        model = train_ours(options, "tagger", treebank).path
        report = evaluate(model, treebank.sentences(options.split), ["tag"])
        curve = {point["coverage"]: point["accuracy"] for point in report["confidence"]["coverage"]}
        shares = (
            report["confidence"]["calibration_error"],
            curve[0.8],
            report["lattice"]["recall"]["overall"],
        )
        candidates = report["lattice"]["candidates"]["overall"]
        rows.append([treebank.language, *(100 * share for share in shares), candidates])
    header = ["treebank", "calibration error", "right in the surest 80%", "lattice recall"]
    print_table([*header, "candidates a token"], rows, "Confidence, tagger.cfg")


def morphology(options: Any) -> None:
    """UPOS with FEATS, and lemmas, of morphology.cfg on Finnish."""
    treebank = Treebank(options.data, "fi")
    sentences = treebank.sentences(options.split)
    model = train_ours(options, "morphology", treebank).path
    tokens = common.annotate(model, sentences)
    gold = [pair for s in sentences for pair in zip(s.pos, s.morphs, s.tags, strict=True)]
    # Here XPOS is the two columns joined, so a token with both right is given its XPOS.
    both = [
        tag if token.pos_ == pos and set(token.morph) == set(morph.split("|")) - {"_"} else ""
        for token, (pos, morph, tag) in zip(tokens, gold, strict=True)
    ]
    lemmas = [token.lemma_ for token in tokens]
    rows = [
        ["UPOS", *common.accuracy(treebank, [t.pos_ for t in tokens], options.split, "pos")],
        ["UPOS and FEATS", *common.accuracy(treebank, both, options.split)],
        ["lemma", *common.accuracy(treebank, lemmas, options.split, "lemmas")],
    ]
    print_table(["", *Accuracy._fields], rows, "morphology.cfg on Finnish")


def evidence(options: Any) -> None:
    """What untagged text adds on Finnish, and `--vectors` on English."""
    finnish, english = Treebank(options.data, "fi"), Treebank(options.data, "en")
    text = options.data / "fi" / "upos.tsv.gz"
    trials = [(finnish, "none", {}), (finnish, "untagged text", {"paths.text": text})]
    if options.vectors:
        trials += [(english, "none", {}), (english, "vectors", {"paths.vectors": options.vectors})]
    rows = [
        [
            treebank.language,
            name,
            *score(options, train_ours(options, "tagger", treebank, paths).path, treebank),
        ]
        for treebank, name, paths in trials
    ]
    print_table(["treebank", "outside data", *Accuracy._fields], rows, "Outside data, tagger.cfg")


def main() -> None:
    parser = common.argument_parser(__doc__)
    keys = ["spacy", *peers.WORD_TAGGERS]
    parser.add_argument("--peers", nargs="*", choices=keys, default=keys, help="for `tagger`")
    parser.add_argument("--vectors", help="an English pipeline with word vectors")
    common.run_parts(parser, [tagger, ladder, paper, paragraphs, confidence, morphology, evidence])


if __name__ == "__main__":
    main()
