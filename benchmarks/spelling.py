"""The speller's figures: real and generated errors, real-word errors, speed and memory."""

import tracemalloc
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from operator import truediv
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import common
import spacy
import spacy_settings
import spelling_peers as peers
from common import Treebank
from real_analysers import real_analyser

from spacy_fstag import build_pipeline
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.formats.lists.frequencies import read_frequency_list
from spacy_fstag.formats.text import read_lines
from spacy_fstag.spelling.casing import fold
from spacy_fstag.spelling.dictionary import Dictionary
from spacy_fstag.spelling.evaluation import RANKS, Tally, marked_tokens
from spacy_fstag.spelling.findings import REAL_WORD, SPLIT, Finding
from spacy_fstag.spelling.options import Options
from spacy_fstag.spelling.passage import Passage
from spacy_fstag.spelling.scales import RANKINGS
from spacy_fstag.spelling.speller import Speller
from spacy_fstag.spelling.suggester import Suggester
from spacy_fstag.spelling.training.edits import uniform_error_model
from spacy_fstag.spelling.training.misspellings import read_marked_sentences
from spacy_fstag.spelling.training.typos import add_misspellings, without_typos
from spacy_fstag.text.sentence import Sentence

HUNSPELL_DICTIONARIES = {
    "French-Sequoia": "fr",
    "Russian-Taiga": "ru_RU",
    "Scottish_Gaelic-ARCOSG": "gd_GB",
}
RATE = 0.02
SEEDS = range(5)
RANK_HEADINGS = [*map(str, RANKS), "1-5", "1-10"]


def trained(options: Any, language: str, overrides: dict[str, Any] | None = None) -> Path:
    settings = dict(overrides or {})
    if language == "en":
        settings.setdefault("paths.dictionary", peers.word_list())
    else:
        settings["paths.lexicon"] = real_analyser("omorfi.hfstol")
        settings["paths.text"] = options.data / "fi" / "upos.tsv.gz"
    return common.train_ours(options, "speller", Treebank(options.data, language), settings).path


def with_hunspell(options: Any) -> Path:
    return trained(options, "en", {"paths.dictionary": peers.EN_US})


def load(path: Path) -> Any:
    return spacy.load(path).get_pipe("fst_speller").speller.model


def languages(options: Any) -> list[str]:
    return [language for language in ("en", "fi") if language in options.languages]


def check(speller: Speller, sentences: Sequence[Sentence]) -> list[list[Finding]]:
    return speller.check([Passage.of_sentence(s.words, s.spaces) for s in sentences])


def tally_of(speller: Speller, sentences: Sequence[Sentence]) -> Tally:
    tally = Tally()
    for sentence, findings in zip(sentences, check(speller, sentences), strict=True):
        tally.add(len(sentence.words), sentence.typos, marked_tokens(findings))
    return tally


def peer_tally(suggest: Callable[..., list[list[str]]], sentences: Sequence[Sentence]) -> Tally:
    pairs = [(s.words[i], meant) for s in sentences for i, meant in s.typos.items()]
    tally = Tally()
    for (_, meant), found in zip(pairs, suggest([typed for typed, _ in pairs]), strict=True):
        tally.add(1, {0: meant}, {0: found})
    return tally


def ranks(tally: Tally) -> list[str]:
    return [f"{100 * share:.1f}" for share in list(tally.rank_scores().values())[1:]]


def keeping(sentences: Sequence[Sentence], is_kept: Callable[[str, str], bool]) -> list[Sentence]:
    """The sentences as they are, scored on only some of their errors."""
    return [
        replace(s, typos={i: meant for i, meant in s.typos.items() if is_kept(s.words[i], meant)})
        for s in sentences
    ]


def real_typos(options: Any) -> list[Sentence]:
    files = (options.data / "en" / f"typos-{split}.jsonl" for split in ("dev", "test"))
    return [sentence for file in files for sentence in read_marked_sentences(file)]


def real(options: Any) -> None:
    """English non-word typos of dev and test, beside the peers."""
    listed = read_frequency_list(peers.word_list())
    sentences = keeping(
        real_typos(options), lambda a, b: a.lower() not in listed and b.lower() in listed
    )
    model = load(trained(options, "en"))
    new = keeping(
        sentences,
        lambda a, b: model.dictionary.tries.find(fold(b)) not in model.errors.seen.get(fold(a), ()),
    )
    uniform = {"initialize.components.fst_speller.edit_costs": "uniform"}
    spellers = {
        **{f"ours, {ranking}": Speller(model, Options(ranking)) for ranking in RANKINGS},
        "ours, all, never past distance 2": Speller(model, Options(search_further=False)),
        "ours, all, always to distance 3": Speller(model, Options(max_distance=3)),
        "ours, all, with Hunspell's en_US": Speller(load(with_hunspell(options)), Options()),
        "ours, all, uniform edit costs": Speller(load(trained(options, "en", uniform)), Options()),
        "ours, all, with SymSpell's bigrams": Speller(
            load(trained(options, "en", {"paths.ngrams": peers.bigram_list()})), Options()
        ),
    }
    tallies = {name: (tally_of(s, sentences), tally_of(s, new)) for name, s in spellers.items()}
    for name, suggest in peers.PEERS.items():
        tallies[name] = peer_tally(suggest, sentences), peer_tally(suggest, new)
    counts = [sum(len(s.typos) for s in part) for part in (sentences, new)]
    common.print_table(
        ["speller", *RANK_HEADINGS, f"1, of the {counts[1]} not in train"],
        [[name, *ranks(every), ranks(unseen)[0]] for name, (every, unseen) in tallies.items()],
        f"{counts[0]} real English typos: per cent by the rank of the right word",
    )


def rewrites(options: Any) -> None:
    """Right words that are changed and real typos that are mended, with Hunspell's en_US."""
    nlp = spacy.load(with_hunspell(options))
    model = nlp.get_pipe("fst_speller").speller.model
    novels = [line for _, line in read_lines(options.data / "en" / "novels.txt.gz") if line]
    texts = {
        "test set": [s.text for s in Treebank(options.data, "en").sentences("test") if not s.typos],
        "novels, first half": novels[: len(novels) // 2],
        "second half": novels[len(novels) // 2 :],
    }
    prose = [
        [Passage([t.text for t in doc], [bool(t.whitespace_) for t in doc]) for doc in docs]
        for docs in map(nlp.tokenizer.pipe, texts.values())
    ]
    sizes = [sum(len(passage.words) for passage in passages) / 1000 for passages in prose]
    typos = []
    for split in ("dev", "test"):
        sentences = list(read_marked_sentences(options.data / "en" / f"typos-{split}.jsonl"))
        typed = [s.words[i] for s in sentences for i in s.typos]
        unknown = set(peers.unknown_words("Hunspell", typed))
        typos.append(keeping(sentences, lambda a, b, x=unknown: a in x and fold(a) != fold(b)))
    typos.append(typos[0] + typos[1])
    rows = []
    for threshold in (0, 0.3, 0.5, 0.7, 0.9):
        speller = Speller(model, Options(rewrite_threshold=threshold))
        changed = [
            sum(f.correction is not None for found in speller.check(passages) for f in found)
            for passages in prose
        ]
        shares = [mended_share(speller, sentences) for sentences in typos]
        rows.append([f"ours, {threshold}", *map(truediv, changed, sizes), *shares])
    for name in peers.COMMANDS:
        suggest, changed = peers.PEERS[name], []
        for lines in texts.values():
            counts = Counter(peers.unknown_words(name, lines))
            changed.append(sum(compress(counts.values(), suggest(list(counts)))))
        shares = [ranks(peer_tally(suggest, sentences))[0] for sentences in typos]
        rows.append([f"{name}'s first", *map(truediv, changed, sizes), *shares])
    totals = [sum(len(sentence.typos) for sentence in sentences) for sentences in typos]
    names = (f"{x}, {n}" for x, n in zip(("dev typos", "test typos", "both"), totals, strict=True))
    title = "Rewrites in 1,000 tokens of prose, and per cent of non-word typos mended"
    common.print_table(["speller", *texts, *names], rows, title)


def mended_share(speller: Speller, sentences: Sequence[Sentence]) -> str:
    tally = Tally()
    for sentence, findings in zip(sentences, check(speller, sentences), strict=True):
        made = {f.start: [f.correction] for f in findings if f.correction is not None}
        tally.add(len(sentence.words), sentence.typos, made)
    return ranks(tally)[0]


def built(options: Any) -> None:
    """`build --dictionary` on other languages, with generated errors."""
    rows = []
    for treebank, name in HUNSPELL_DICTIONARIES.items():
        source, dictionary = options.data / "ud-2.5" / treebank, peers.EN_US.with_stem(name)
        with TemporaryDirectory() as folder:
            nlp = build_pipeline(source, Path(folder, "speller"), dictionary=dictionary)
        scores = nlp.meta["treebank"]["scores"]
        found, (mended, changed) = scores["suggestions"]["all"], scores["rewrites"].values()
        shares = (f"{100 * share:.1f}" for share in (found["rank_1"], found["within_5"], mended))
        rows.append([treebank, name, found["errors"], *shares, changed])
    headings = ["treebank", "dictionary", "errors", "1", "1-5", "mended", "rewrites in 1,000"]
    common.print_table(headings, rows, "Spellers that `build` makes")


def misspelt(options: Any, language: str, dictionary: Dictionary, seed: int) -> list[Sentence]:
    sentences = Treebank(options.data, language).sentences(options.split)
    return add_misspellings(sentences, dictionary, RATE, seed)


def generated(options: Any) -> None:
    """The paper's table on generated errors, one token in fifty."""
    for language in languages(options):
        model = load(trained(options, language))
        sentences = [
            s for seed in SEEDS for s in misspelt(options, language, model.dictionary, seed)
        ]
        sentences = [s for s in keeping(sentences, lambda _, meant: bool(meant)) if s.typos]
        tallies = {name: tally_of(Speller(model, Options(name)), sentences) for name in RANKINGS}
        if language == "en":
            tallies |= {
                name: peer_tally(suggest, sentences) for name, suggest in peers.PEERS.items()
            }
        wrong = {name: tally.corrections - tally.ranks[1] for name, tally in tallies.items()}

        def removed(name: str, wrong: dict[str, int] = wrong) -> list[str]:
            if name not in list(RANKINGS)[2:]:
                return ["", ""]
            return [
                f"{100 * (1 - wrong[name] / wrong[base]):.0f}" for base in ("edits", "frequency")
            ]

        common.print_table(
            ["ranking", *RANK_HEADINGS, "fewer wrong than edits", "than frequency"],
            [[name, *ranks(tally), *removed(name)] for name, tally in tallies.items()],
            f"{tallies['all'].corrections:,} generated errors, {language}, per cent",
        )


def real_words(options: Any) -> None:
    """False alarms and recall of the real-word and spacing options."""
    rows = []
    for language in languages(options):
        model = load(trained(options, language))
        speller = Speller(model, Options(real_words=True, spacing=True))
        clean = list(map(without_typos, Treebank(options.data, language).sentences(options.split)))
        tokens = sum(len(sentence.words) for sentence in clean)
        kinds = [
            finding.kind
            for sentence, findings in zip(clean, check(speller, clean), strict=True)
            for finding in findings
            # The corpus marks a split word, and gives no correction of it.
            if finding.start not in sentence.typos
        ]
        alarms = {kind: 1000 * kinds.count(kind) / tokens for kind in (REAL_WORD, SPLIT)}
        sets = {"generated": (REAL_WORD, real_word_errors(clean, model.dictionary))}
        if language == "en":
            accepts = model.dictionary.accepts
            real_ones = keeping(real_typos(options), lambda a, _, accepts=accepts: accepts(fold(a)))
            sets = {"real, dev and test": (REAL_WORD, real_ones), **sets}
        sets["split, generated"] = SPLIT, spacing_errors(clean, split=True)
        sets["run together, generated"] = "", spacing_errors(clean, split=False)
        for name, (kind, sentences) in sets.items():
            tally = tally_of(speller, [sentence for sentence in sentences if sentence.typos])
            found = f"{100 * (tally.recall or 0):.1f}"
            rows.append(
                [language, name, tally.errors, found, ranks(tally)[0], alarms.get(kind, "")]
            )
    headings = [
        "language",
        "errors",
        "count",
        "marked, %",
        "first right, %",
        "false alarms in 1,000",
    ]
    common.print_table(headings, rows, "Real-word and spacing errors")


def one_error_each(
    sentences: Sequence[Sentence], change: Callable[[list[str], int, Any], Any]
) -> list[Sentence]:
    """`change` gives the new tokens, how many they replace, and the correction; or None."""
    random, changed = Random(0), []
    for sentence in sentences:
        words, place = sentence.words, random.randrange(len(sentence.words))
        is_plain = words[place].isalpha() and words[place].islower() and not sentence.typos
        if is_plain and (found := change(words, place, random)):
            tokens, count, meant = found
            new = Sentence.from_words([*words[:place], *tokens, *words[place + count :]])
            changed.append(replace(new, typos={place: meant}))
    return changed


def real_word_errors(sentences: Sequence[Sentence], dictionary: Dictionary) -> list[Sentence]:
    """A word is replaced by any listed word one edit away."""
    edits, tries = uniform_error_model().edits, dictionary.tries

    def change(words: list[str], place: int, random: Random) -> Any:
        near = [tries.words[hit[1]] for hit in tries.nearest(words[place], 1, edits, 1000)]
        near = [word for word in near if len(word) > 1 and word.isalpha()]
        return near and ([random.choice(near)], 1, words[place])

    return one_error_each(sentences, change)


def spacing_errors(sentences: Sequence[Sentence], *, split: bool) -> list[Sentence]:
    def change(words: list[str], place: int, random: Random) -> Any:
        word, after = words[place], "".join(words[place + 1 : place + 2])
        if not split:
            return after.isalpha() and after.islower() and ([word + after], 2, f"{word} {after}")
        if len(word) < 4:
            return None
        cut = random.randrange(1, len(word))
        return [word[:cut], word[cut:]], 1, word

    return one_error_each(sentences, change)


def lookup(options: Any) -> None:
    """Suggestions at distance 2 for single words, and their memory, beside symspellpy."""
    from symspellpy import Verbosity

    model = load(trained(options, "en"))
    sentences = misspelt(options, "en", model.dictionary, 0)
    words = sorted({fold(s.words[i]) for s in sentences for i, meant in s.typos.items() if meant})
    saved = bundle_to_bytes("dictionary", model.dictionary.to_bundle())
    dictionary, ours = traced(
        lambda: Dictionary.from_bundle(bundle_from_bytes("dictionary", saved), None)
    )
    symspell, theirs = traced(peers.open_symspell)
    scales = model.tunings["frequency"].scales
    ours += len(saved) / 1e6
    every = Suggester(dictionary, model.errors, scales, 2, len(dictionary.tries.words))
    runs = {
        "ours, the best ten within 2": (
            Suggester(dictionary, model.errors, scales, 2, 10).suggest,
            ours,
        ),
        "ours, the best ten within 3": (
            Suggester(dictionary, model.errors, scales, 3, 10).suggest,
            ours,
        ),
        "ours, every word within 2": (every.suggest, ours),
        "symspellpy, every word within 2": (lambda w: symspell.lookup(w, Verbosity.ALL, 2), theirs),
        "symspellpy, the nearest only": (
            lambda w: symspell.lookup(w, Verbosity.CLOSEST, 2),
            theirs,
        ),
    }
    rows = []
    for name, (suggest, megabytes) in runs.items():
        times = [common.seconds_of(lambda f=suggest: [len(f(w)) for w in words]) for _ in range(3)]
        rows.append([name, round(len(words) / median(times)), megabytes])
    common.print_table(["speller", "words a second", "MB"], rows, f"{len(words)} generated errors")


def traced(make: Callable[[], Any]) -> tuple[Any, float]:
    """An object, and the megabytes that it holds."""
    tracemalloc.start()
    made = make()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return made, size / 1e6


def speed(options: Any) -> None:
    """Running text with one token in fifty misspelt, beside spaCy's tagger."""
    rows = []
    for language in languages(options):
        path = trained(options, language)
        sentences = misspelt(options, language, load(path).dictionary, 0)
        tagger = common.train_spacy_tagger(Treebank(options.data, language)).path
        settings, peer = spacy_settings.round_on_docs(tagger, sentences)
        print(f"spaCy's tagger is fastest with {settings}\n", flush=True)
        rounds = {"speller": partial(common.pipeline_speed, path, sentences), "tagger": peer}
        (first, warm), (theirs, _) = common.race(rounds, 3).values()
        size = sum(file.stat().st_size for file in path.rglob("*")) / 1e6
        rows.append([language, *map(round, (first, warm, theirs)), first / theirs, size])
    headings = ["language", "first pass", "second pass", "spaCy's tagger", "ratio", "model, MB"]
    common.print_table(headings, rows, "Tokens a second")


def worst(options: Any) -> None:
    """Time for each token of texts that have no words."""
    random = Random(0)

    def noise(letters: str, length: int) -> str:
        return "".join(random.choices(letters, k=length))

    rows = []
    for language in languages(options):
        model = load(trained(options, language))
        common_letters = model.dictionary.spelling.alphabet[:12]
        texts = {
            "4 common letters": [noise(common_letters, 4) for _ in range(300)],
            "12 common letters": [noise(common_letters, 12) for _ in range(300)],
            "60 common letters": [noise(common_letters, 60) for _ in range(300)],
            "10,000 letters": [noise(common_letters, 10_000) for _ in range(30)],
            "Cyrillic": [noise("абвгдежзик", 6) for _ in range(300)],
            "emoji": [noise("😀😃😄😁😆😅😂", 4) for _ in range(300)],
        }
        speller = Speller(model, Options())
        times = [
            common.seconds_of(partial(speller.check, [Passage(words)])) / len(words)
            for words in texts.values()
        ]
        rows.append([language, *(1000 * seconds for seconds in times)])
    common.print_table(["language", *texts], rows, "Milliseconds a token")


if __name__ == "__main__":
    common.run_parts(
        common.argument_parser(__doc__),
        [real, rewrites, built, generated, real_words, lookup, speed, worst],
    )
