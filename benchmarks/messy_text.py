"""Text as people write it: letter case, invisible characters, symbols, and new words' lemmas."""

import random
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from statistics import mean
from typing import Any

import common
import raw_text
from common import Sentence, Treebank, print_table, train_ours
from spacy.tokens import Token

from spacy_fstag.analysers.analyser import read_analyser

_LIGATURES = {"ffi": "ﬃ", "ff": "ﬀ", "fi": "ﬁ", "fl": "ﬂ"}
_OTHER_MARKS = {
    '"': "«»「」",
    "-": "‐‑",
    ",": "，、",
    "(": "（【",
    ")": "）】",
    "?": "？",
    ".": "。",
}
_EMOJI = ["😀", "🎉", "🐶", "❤️", "👍🏽", "🇫🇮", "👩\u200d🚀"]
_ICELANDIC = Path("/usr/share/apertium/apertium-isl-eng/isl-eng.automorf.bin")


def changed(sentences: Sequence[Sentence], change: Callable[[str], str]) -> list[Sentence]:
    return [replace(each, words=list(map(change, each.words))) for each in sentences]


def share(pairs: Any) -> float:
    return 100.0 * mean(a == b for a, b in pairs)


def _as_in_headline(word: str) -> str:
    return word if word == "n't" else word[:1].upper() + word[1:]


def case(options: Any) -> None:
    """tagger.cfg on the test set in capitals, in small letters, and with each word capitalized."""
    rows = []
    for treebank in options.treebanks:
        model, sentences = (
            train_ours(options, "tagger", treebank).path,
            treebank.sentences(options.split),
        )
        rows.append([treebank.language])
        for change in str, str.upper, str.lower, _as_in_headline:
            tags = [token.tag_ for token in common.annotate(model, changed(sentences, change))]
            rows[-1].append(common.accuracy(treebank, tags, options.split).overall)
    print_table(["treebank", "as written", "CAPITALS", "small", "Each Word"], rows, "Letter case")


def symbols(options: Any) -> None:
    """How many changed tokens get what the plain ones get, with pipeline.cfg on each treebank."""
    rows, choose = [], random.Random(0).choice

    def invisible(word: str) -> str:
        word = re.sub("|".join(_LIGATURES), lambda found: _LIGATURES[found[0]], word)
        return choose([f"\ufeff{word}", f"{word}\u200b", f"{word[:2]}\xad{word[2:]}"])

    for treebank in raw_text.treebanks(options):
        model, sentences = (
            raw_text.trained(options, treebank).path,
            treebank.sentences(options.split),
        )
        plain = common.annotate(model, sentences)
        hidden = common.annotate(model, changed(sentences, invisible))
        marked = common.annotate(
            model, changed(sentences, lambda x: choose(_OTHER_MARKS.get(x, [x])))
        )
        marks = [
            b.pos_
            for a, b in zip(plain, marked, strict=True)
            if a.text != b.text and a.pos_ == "PUNCT"
        ]
        lengthened = [
            Sentence.from_words([*each.words[:cut], choose(_EMOJI), *each.words[cut:]])
            for each in sentences
            for cut in [choose(range(len(each.words))) + 1]
        ]
        found = common.annotate(model, lengthened)
        # As bare words too, since the tagger looks for multiword tokens only among those.
        bare = common.annotate(model, [Sentence.from_words(each.words) for each in sentences])
        own = [token for token in bare if token.text not in _EMOJI]
        rest = [token for token in found if token.text not in _EMOJI]
        rows.append(
            [
                treebank.language,
                share(zip(map(_annotations, plain), map(_annotations, hidden), strict=True)),
                100.0 * mean(pos == "PUNCT" for pos in marks),
                100.0 * mean(x.pos_ in ("SYM", "PUNCT") for x in found if x.text in _EMOJI),
                share(zip(map(_annotations, own), map(_annotations, rest), strict=True)),
            ]
        )
    header = [
        "treebank",
        "invisible characters",
        "other punctuation",
        "emoji",
        "words beside emoji",
    ]
    print_table(header, rows, "Symbols")


def _annotations(token: Token) -> tuple[str, ...]:
    return token.tag_, token.pos_, str(token.morph), token.lemma_


def unseen_lemmas(model: Path, treebank: Treebank, split: str) -> list[tuple[str, str, str]]:
    """Each unseen token that has a lemma, that lemma, and the model's."""
    known = {word for sentence in treebank.sentences("train") for word in sentence.words}
    gold = [lemma for sentence in treebank.sentences(split) for lemma in sentence.lemmas]
    tokens = common.annotate(model, treebank.sentences(split))
    pairs = zip(tokens, gold, strict=True)
    return [(x.text, lemma, x.lemma_) for x, lemma in pairs if lemma and x.text not in known]


def _wrong(rows: list[tuple[str, str, str]]) -> int:
    return sum(gold != found for _, gold, found in rows)


def lemmas(options: Any) -> None:
    """Wrong lemmas of unseen words, on gold words, with pipeline.cfg on each treebank."""
    rows: list[list[Any]] = []
    for treebank in raw_text.treebanks(options):
        if found := unseen_lemmas(
            raw_text.trained(options, treebank).path, treebank, options.split
        ):
            rows.append([treebank.language, len(found), _wrong(found)])
    rows.append(["all", sum(row[1] for row in rows), sum(row[2] for row in rows)])
    rows = [[*row, 100 * row[2] / row[1]] for row in rows]
    print_table(["treebank", "unseen", "wrong", "%"], rows, "Lemmas of unseen words")


def vouched(options: Any) -> None:
    """The same with morphology.cfg, and with untagged text or Apertium's Icelandic analyser."""
    data, rows = options.data, []
    trials = [
        ("en", "text", data / "en" / "novels.txt.gz"),
        ("fi", "text", data / "fi" / "upos.tsv.gz"),
    ]
    for language, kind, path in [*trials, ("is", "lexicon", _ICELANDIC)]:
        treebank = Treebank(data, language)
        without, found = (
            unseen_lemmas(
                train_ours(options, "morphology", treebank, paths).path, treebank, options.split
            )
            for paths in ({}, {f"paths.{kind}": path})
        )
        rows.append([language, path.name, len(found), _wrong(without), _wrong(found)])
        if kind == "lexicon":
            analyser = read_analyser(path)
            sure = [
                {reading.lemma for reading in analyser(word)} == {gold} for word, gold, _ in found
            ]
            without, found = (list(compress(each, sure)) for each in (without, found))
            name = "where it offers the right lemma alone"
            rows.append([language, name, len(found), _wrong(without), _wrong(found)])
    print_table(["treebank", "given", "unseen", "wrong without", "with"], rows, "Outside evidence")


def main() -> None:
    parser = common.argument_parser(__doc__)
    raw_text.add_folder_option(parser)
    common.run_parts(parser, [case, symbols, lemmas, vouched])


if __name__ == "__main__":
    main()
