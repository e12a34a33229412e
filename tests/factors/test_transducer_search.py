"""With a transducer as a factor, the search agrees with OpenFst and with enumeration."""

import math
import random

import numpy as np
import pytest
import spacy
from openfst import compile_all, shortest_path
from oracle import all_paths
from pipelines import replaced, tags_of
from spacy.tokens import Doc

from spacy_fstag.factors.transducer import TransducerFactor
from spacy_fstag.formats.transducer.att import write_att, write_symbols
from spacy_fstag.search.costs import UNIT
from spacy_fstag.tagging.export import Exporter
from spacy_fstag.tagging.model import Beam
from spacy_fstag.text.sentence import sentence_marks

SENTENCES = [["Book", "the", "blick", "flies"], ["zorps", "like", "glorping"], ["that"]]
EPSILON = "@0@"


def random_machine(rng, words, tags):
    """Not deterministic, with epsilons on either side and negative weights. None for `words`
    gives an acceptor. Arcs without a tag only lead forward, so no cycle is negative."""
    n_states, lines = rng.randint(1, 4), []
    for source in range(n_states):
        for tag in rng.choices(tags, k=2 * len(tags)):
            for word in rng.choices([*words, *words, EPSILON], k=len(words)) if words else [tag]:
                lines.append((source, rng.randrange(n_states), word, tag, rng.uniform(-2, 6)))
        for target in rng.choices(range(source + 1, n_states + 1), k=2):
            word = rng.choice([*(words or ()), EPSILON])
            lines.append((source, target, word, EPSILON, rng.uniform(-2, 2)))
    finals = rng.choices(range(n_states), k=n_states)
    lines += [(state, rng.uniform(-1, 3)) for state in {n_states, *finals}]
    return [(*line[:-1], round(line[-1], 2)) for line in lines]


def write_machine(path, lines, weight=1):
    path.write_text("".join("\t".join(map(str, (*x[:-1], x[-1] * weight))) + "\n" for x in lines))


def lattice_of(tagger, words):
    return tagger.lattice(words, sentence_marks(np.array([0, len(words)])))


def openfst_machines(folder, tagger, words, lines, weight):
    """The model's own transducers, and the tag sequences that the factor gives these words."""
    exporter, lattice = Exporter(tagger), lattice_of(tagger, words)
    files = {"lattice": exporter.lattice(words, lattice), **exporter.counted()}
    files["learned"] = exporter.learned(lattice)
    write_symbols(folder / "symbols.txt", files.values())
    for name, arcs in files.items():
        write_att(folder / name, arcs)
    write_machine(folder / "factor", lines, weight)
    write_machine(folder / "words", [(i, i + 1, w, w, 0) for i, w in enumerate(words)])
    with (folder / "words").open("a") as file:
        file.write(f"{len(words)}\n")
    (*model, factor, sentence), symbols = compile_all(folder, [*files, "factor", "words"])
    if any(line[2] != line[3] for line in lines if len(line) == 5):
        import pywrapfst

        factor = pywrapfst.compose(sentence, factor).project("output").arcsort("ilabel")
    return model, factor, symbols


@pytest.fixture(scope="module")
def tagger(tagger_model):
    return spacy.load(tagger_model).get_pipe("fst_tagger").tagger


def cases(tagger, reads_words, count):
    for seed in range(count):
        rng, words = random.Random(seed), SENTENCES[seed % len(SENTENCES)]
        offered = sorted({tagger.tagset.labels[tag] for tag in lattice_of(tagger, words).tags})
        lines = random_machine(rng, words if reads_words else None, offered)
        yield words, lines, rng.choice([1.0, 0.5, 2.0])


@pytest.mark.filterwarnings("ignore:.*accepts no tagging")
@pytest.mark.parametrize("reads_words", [False, True], ids=["acceptor", "transducer"])
def test_openfst_finds_our_path_and_cost(reads_words, tagger, tagger_model, tmp_path):
    changed = 0
    for words, lines, weight in cases(tagger, reads_words, 18):
        model, factor, symbols = openfst_machines(tmp_path, tagger, words, lines, weight)
        without = shortest_path(model, symbols)
        tags, cost = shortest_path([*model, factor], symbols) or without
        changed += tags != without[0]

        write_machine(tmp_path / "own.att", lines)
        nlp = spacy.blank("en")
        component = nlp.add_pipe("fst_tagger").from_disk(tagger_model / "fst_tagger")
        component.add_factor(tmp_path / "own.att", weight)
        starts = [True] + [False] * (len(words) - 1)
        assert tags_of(nlp(Doc(nlp.vocab, words, sent_starts=starts))) == tags
        ours = component.tagger
        paths = ours.search(*ours.rescore(lattice_of(ours, words), words))
        assert paths.costs[0] / UNIT == pytest.approx(cost, abs=0.005)
    assert changed >= 4


def least_weight(lines, words, tags):
    """Of any way through the machine that reads these words, or none, and writes these tags."""
    reached, best = {(0, 0, 0): 0.0}, math.inf
    while reached:
        following = {}
        for (state, read, written), cost in reached.items():
            for source, *rest, weight in lines:
                if source == state and not rest:
                    is_done = (read, written) == (len(words), len(tags))
                    best = min(best, cost + weight) if is_done else best
                elif source == state:
                    target, word, tag = rest
                    reads, writes = bool(words) and word != EPSILON, tag != EPSILON
                    fits = [word][:reads] == words[read:][:reads]
                    if fits and [tag][:writes] == tags[written:][:writes]:
                        key = target, read + reads, written + writes
                        following[key] = min(following.get(key, math.inf), cost + weight)
        reached = following
    return best


@pytest.mark.parametrize("reads_words", [False, True], ids=["acceptor", "transducer"])
def test_marginals_and_n_best_are_those_of_enumeration(reads_words, tagger, tmp_path):
    """A tagging that the machine accepts in several ways counts once, at its least weight."""
    compared = 0
    for words, lines, weight in cases(tagger, reads_words, 9):
        words = words[-2:]
        lattice, odds = lattice_of(tagger, words), {}
        for path, cost in all_paths(tagger.model, lattice).items():
            tags = lattice.tags[list(path)].tolist()
            labels = [tagger.tagset.labels[tag] for tag in tags]
            extra = least_weight(lines, words if reads_words else [], labels)
            odds[tuple(tags)] = math.exp(-cost / UNIT - weight * extra)
        if not (total := sum(odds.values())):
            continue
        write_machine(tmp_path / "own.att", lines)
        factor = TransducerFactor.from_file(tmp_path / "own.att", weight, tagger.tagset)
        exact = replaced(tagger, factors=(factor,), beam=Beam(0, 0, 0))
        found = exact.search(*exact.rescore(lattice, words), marginals=True, n_best=3)
        expected = sorted((share / total for share in odds.values()), reverse=True)[:3]
        assert [share for share, _ in found.n_best[0]] == pytest.approx(expected, abs=0.002)
        for share, path in found.n_best[0]:
            assert share == pytest.approx(odds[tuple(lattice.tags[path])] / total, abs=0.002)
        for token, tag, share in zip(lattice.owners, lattice.tags, found.marginals, strict=True):
            through = sum(each for tags, each in odds.items() if tags[token] == tag)
            assert share == pytest.approx(through / total, abs=0.002)
        compared += 1
    assert compared >= 6
