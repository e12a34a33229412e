"""The figures of docs/analysers.md. real_analysers.py says what must be installed."""

import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter, deque
from functools import partial
from itertools import chain, product, takewhile
from pathlib import Path

import common
import spacy
from common import (
    CACHE,
    Speed,
    Treebank,
    accuracy,
    annotate,
    argument_parser,
    pipeline_speed,
    print_table,
    race,
    run_measured,
    run_parts,
    run_spacy,
    seconds_of,
    train_ours,
)
from real_analysers import real_analyser

from spacy_fstag.analysers.analyser import analyser_from_bundle, read_analyser
from spacy_fstag.analysers.weighting.correspondence import count_tokens, score_analyser
from spacy_fstag.formats.bundle import read_bundle
from spacy_fstag.pipeline.raw_text import paragraphs_of

LOOKUPS = {"omorfi": "fi", "omorfi-small": "fi", "voikko": "fi", "apertium": "is"}
LEXICONS = {
    "fi": ("omorfi.hfstol", "spacy_fstag.Voikko.v1"),
    "is": ("spacy_fstag.Bin.v1", "apertium.hfstol"),
}
LIST_FORMS = 3_000_000
DICTIONARIES = {
    "French-Sequoia": "fr_FR",
    "Russian-Taiga": "ru_RU",
    "Scottish_Gaelic-ARCOSG": "gd_GB",
    "English-EWT": "en_US",
}

_SILENT = re.compile(r"@[PNRDCU]\.[^@]*@|@_EPSILON_SYMBOL_@")
_BUILD_LIST = """
import sys
from spacy_fstag.formats.bundle import write_bundle
from spacy_fstag.analysers.analyser import read_analyser
write_bundle(sys.argv[2], "analyser", read_analyser(sys.argv[1]).to_bundle())
"""


def lookup(arguments):
    """Every word type of a treebank, here and in the `hfst` package, from the same file."""
    import hfst

    rows = []
    for name, language in LOOKUPS.items():
        treebank, path = Treebank(arguments.data, language), real_analyser(f"{name}.hfstol")
        sentences = (s for split in ("train", "dev", "test") for s in treebank.sentences(split))
        words = sorted({word for sentence in sentences for word in sentence.words})
        ours = read_analyser(path).lookup.outputs
        from_text = read_analyser(real_analyser(f"{name}.att")).lookup.outputs
        archive = [transducer.lookup for transducer in hfst.HfstInputStream(str(path)).read_all()]
        readings = differing = 0
        for word in words:
            found = (path for function in archive for path in function(word))
            expected = {(_SILENT.sub("", text), round(weight, 2)) for text, weight in found}
            readings += len(expected)
            differing += any(
                {(text, round(weight, 2)) for text, weight in function(word)} != expected
                for function in (ours, from_text)
            )
        runs = [partial(_look_up, functions, words) for functions in ([ours], archive)]
        timings = [[seconds_of(run) for run in runs] for _ in range(3)]
        here, there = (len(words) / min(column) for column in zip(*timings, strict=True))
        rows.append(
            [name, len(words), readings, differing, round(here), round(there), here / there]
        )
    header = ["analyser", "word types", "readings", "types that differ", "ours, words/s"]
    print_table([*header, "hfst, words/s", "ratio"], rows, "Lookup")


def _look_up(functions, words):
    for function in functions:
        for word in words:
            function(word)


def unseen(arguments):
    """The same config with and without an analyser."""
    rows = []
    for treebank, config in product(arguments.treebanks, arguments.configs):
        if treebank.language not in LEXICONS:
            continue
        plain = None
        for lexicon in (None, *LEXICONS[treebank.language]):
            model = _train(config, treebank, lexicon, arguments)
            tokens = annotate(model, treebank.sentences(arguments.split))
            found = accuracy(treebank, [token.tag_ for token in tokens], arguments.split)
            plain = plain or found
            fall = 100 * (found.unseen - plain.unseen) / (100 - plain.unseen)
            rest = [fall, _offered(model, treebank, arguments.split)] if lexicon else ["", ""]
            names = [treebank.language, config, lexicon or "none"]
            rows.append([*names, found.overall, found.unseen, *rest])
    header = ["language", "config", "analyser", "overall", "unseen", "fall in errors", "offered"]
    print_table(header, rows, "Tagging")


def _offered(model, treebank, split):
    """Per cent of the unseen tokens whose readings give the right tag a share of 1% or more."""
    tagger = spacy.load(model).get_pipe("fst_tagger").tagger

    def right_if_offered(word, tag):
        found = tagger.model.mapping(word, tagger.analyser(word))
        likely = (item >> 16 for item in found if item & 0xFFFF >= 0.01 * 0xFFFF)
        return tag if tagger.tagset.index.get(tag) in likely else ""

    tags = (map(right_if_offered, s.words, s.tags) for s in treebank.sentences(split))
    return accuracy(treebank, chain.from_iterable(tags), split).unseen


def _train(config, treebank, lexicon, arguments):
    if lexicon is None or not lexicon.startswith("spacy_fstag."):
        overrides = lexicon and {"paths.lexicon": real_analyser(lexicon)}
        return train_ours(arguments, config, treebank, overrides).path
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{config}.cfg")
        text = (common.ROOT / "configs" / path.name).read_text(encoding="utf-8")
        block = f'[components.fst_tagger.analyser]\n@misc = "{lexicon}"\n'
        path.write_text(text.replace("analyser = null\n", "") + f"\n{block}", encoding="utf-8")
        return train_ours(arguments, path, treebank).path


def hunspell(arguments):
    """morphology.cfg with and without a Hunspell dictionary, on gold words."""
    rows = []
    for treebank, dictionary in _with_dictionaries(arguments):
        row = [treebank.language, _agreement(treebank, dictionary)]
        sentences = treebank.sentences(arguments.split)
        found = [annotate(model, sentences) for model in _pair(arguments, treebank, dictionary)]
        for column, attribute in ("pos", "pos_"), ("lemmas", "lemma_"):
            values = ([getattr(token, attribute) for token in tokens] for tokens in found)
            row += [accuracy(treebank, each, arguments.split, column).overall for each in values]
        rows.append(row)
    header = ["treebank", "same verdict", "UPOS", "with it", "lemmas", "with it"]
    print_table(header, rows, "Hunspell dictionaries")


def hunspell_speed(arguments):
    """The same models' first pass over text, in tokens a second."""
    rows = []
    for treebank, dictionary in _with_dictionaries(arguments):
        row, sentences = [treebank.language], treebank.sentences(arguments.split)
        models = _pair(arguments, treebank, dictionary)
        for measure in _speed_from_text, partial(pipeline_speed, clock=time.process_time):
            rounds = {str(model): partial(measure, model, sentences) for model in models}
            plain, helped = (speed.first_pass for speed in race(rounds, 5).values())
            row += [round(plain), round(helped), helped / plain]
        rows.append(row)
    header = ["treebank", "from text", "with it", "ratio", "from ready docs", "with it", "ratio"]
    print_table(header, rows, "Speed with a Hunspell dictionary")


def _with_dictionaries(arguments):
    for name, dictionary in DICTIONARIES.items():
        yield Treebank(arguments.data / "ud-2.5", name), arguments.hunspell / f"{dictionary}.dic"


def _pair(arguments, treebank, dictionary):
    settings = None, {"paths.lexicon": dictionary}
    return [train_ours(arguments, "morphology", treebank, each).path for each in settings]


def _speed_from_text(model, sentences):
    nlp, texts = spacy.load(model), list(paragraphs_of(sentences))
    tokens = sum(len(sentence.words) for sentence in sentences)
    seconds = (seconds_of(lambda: deque(nlp.pipe(texts), 0), time.process_time) for _ in range(2))
    return Speed(*(tokens / each for each in seconds))


def _agreement(treebank, dictionary):
    """Per cent of the word types of letters alone that the program `hunspell` judges as we do."""
    sentences = (s for split in ("train", "dev", "test") for s in treebank.sentences(split))
    words = sorted({word for sentence in sentences for word in sentence.words if word.isalpha()})
    command = ["hunspell", "-i", "utf-8", "-L", "-d", dictionary.with_suffix("")]
    printed = subprocess.check_output(command, input="\n".join([*words, ""]).encode())
    wrong = set(printed.decode().split())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        analyser = read_analyser(dictionary)
    return 100 * sum(bool(analyser(word)) != (word in wrong) for word in words) / len(words)


def weighting(arguments):
    """Omorfi, weighted by the Finnish training set."""
    treebank, plain = Treebank(arguments.data, "fi"), real_analyser("omorfi.hfstol")
    output, frequencies = treebank.cache("weighted.hfstol"), treebank.cache("frequencies.tsv")
    counts = Counter(word for sentence in treebank.sentences("train") for word in sentence.words)
    frequencies.parent.mkdir(parents=True, exist_ok=True)
    lines = (f"{word}\t{count}\n" for word, count in counts.items())
    frequencies.write_text("".join(lines), encoding="utf-8")
    tokens = count_tokens(treebank.sentences(arguments.split))
    total = sum(tokens.values())
    rows = []
    for name, flags in {
        "unweighted": [],
        "--frequencies": ["--frequencies", frequencies],
        "--corpus --counts-only": ["--corpus", treebank.path("train"), "--counts-only"],
        "--corpus": ["--corpus", treebank.path("train")],
    }.items():
        path, cost = plain, (0.0, 0.0)
        if flags:
            log, path = output.with_suffix(".log"), output
            cost = run_spacy("fstag", "weight", plain, "-o", output, *flags, log=log)
        lemma, tag = score_analyser(read_analyser(path), tokens).values()
        shares = [100 * count / total for count in lemma]
        sizes = map(round, (*cost, path.stat().st_size / 1e6))
        rows.append([name, *shares, lemma.precision, tag.precision, *sizes])
    header = ["weights", "first right", "later right", "none right", "no analysis", "precision"]
    print_table([*header, "with the tag", "CPU s", "peak MB", "file MB"], rows, "Weighting")


def large_list(arguments):
    """The rows of BÍN up to its three millionth distinct form."""
    source, saved = CACHE / "analysers" / "three-million.tsv", CACHE / "analysers" / "list.bin"
    forms = {}

    def is_within(line):
        return forms.setdefault(line.partition("\t")[0], len(forms)) <= LIST_FORMS

    with real_analyser("bin.tsv").open(encoding="utf-8") as rows:
        kept = list(takewhile(is_within, rows))
    source.write_text("".join(kept), encoding="utf-8")
    row_count, sample = len(kept) - 1, list(forms)[1:-1:100]
    del kept
    forms.clear()
    cost = run_measured(sys.executable, "-c", _BUILD_LIST, source, saved, log=CACHE / "list.log")

    def load():
        return analyser_from_bundle(read_bundle(saved, "analyser"))

    loading, analyser = seconds_of(lambda: load()(sample[0])), load()
    if not all(map(analyser, sample)):
        raise SystemExit("a form of the list was not found")
    speed = len(sample) / seconds_of(partial(_look_up, [analyser], sample))
    row = [LIST_FORMS, row_count, *map(round, (*cost, saved.stat().st_size / 1e6)), loading]
    header = ["forms", "rows", "build, CPU s", "peak MB", "stored MB", "load, s", "words/s"]
    print_table(header, [[*row, round(speed)]], "A full-form list")
    source.unlink()


if __name__ == "__main__":
    parser = argument_parser(__doc__)
    parser.add_argument("--configs", nargs="+", default=["tagger", "hmm2", "unigram"])
    parser.add_argument("--hunspell", type=Path, default="/usr/share/hunspell", help="its folder")
    run_parts(parser, [lookup, unseen, hunspell, hunspell_speed, weighting, large_list])
