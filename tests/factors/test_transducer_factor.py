"""`add_factor` and the setting for training, as a user meets them."""

import os
import pickle
import random
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from commands import invoke_fstag
from pipelines import examples_of, load_with, tags_of, trained
from support import train_on_sample

from spacy_fstag import FormatError, FstagError

TEXT = "The blick sleeps."
# The word "blick" must be an adjective, and all else is free.
BLICK = "0\t0\tblick\tJJ\n0\t0\t<other>\t<other>\n0\t0\t<other>\tJJ\n0\n"
NO_NOUNS = "0\t0\tNN\tNN\t9\n0\t0\t<other>\t<other>\n0\n"


@pytest.fixture
def nlp(tagger_model):
    return spacy.load(tagger_model)


@pytest.fixture
def add(nlp, tmp_path):
    def add(content, weight=1.0, pipeline=nlp):
        path = tmp_path / "own.att"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        pipeline.get_pipe("fst_tagger").add_factor(path, weight)
        return pipeline

    return add


def test_a_transducer_decides_a_word_and_leaves_the_rest(nlp, add):
    before = tags_of(nlp(TEXT)), tags_of(nlp(" The  dog sleeps.\nShe reads."))
    assert before[0][1] == "NN"
    add(BLICK)
    assert tags_of(nlp(TEXT))[1] == "JJ"
    assert tags_of(nlp(" The  dog sleeps.\nShe reads.")) == before[1]
    assert [len(doc) for doc in nlp.pipe(["", " ", "a"])] == [0, 1, 1]


@pytest.mark.parametrize(("weight", "is_noun"), [(0, True), (0.01, True), (3, False)])
def test_the_weight_scales_the_costs(add, weight, is_noun):
    assert (add(NO_NOUNS, weight)(TEXT)[1].tag_ == "NN") == is_noun


def test_factors_add_up_and_act_beside_rules(nlp, add, tagger_model, tmp_path):
    sure = add(NO_NOUNS, 0.1, add(NO_NOUNS, 0.2, load_with(tagger_model, confidence=True)))
    same = add(NO_NOUNS, 0.3, load_with(tagger_model, confidence=True))
    assert sure(TEXT)[1]._.tag_confidence == pytest.approx(same(TEXT)[1]._.tag_confidence, abs=1e-3)
    second = add(NO_NOUNS, 3)(TEXT)[1].tag_
    (tmp_path / "own.cg3").write_text(f'REMOVE ({second}) IF (0 ("<blick>")) ;')
    nlp.get_pipe("fst_tagger").add_rules(tmp_path / "own.cg3")
    assert nlp(TEXT)[1].tag_ not in ("NN", second)


def test_a_column_value_stands_for_its_labels(morphology_model, add):
    nlp = spacy.load(morphology_model)
    assert nlp(TEXT)[1].pos_ == "NOUN"
    assert add(BLICK.replace("JJ", "ADJ"), 1, nlp)(TEXT)[1].pos_ == "ADJ"


def test_it_sees_further_than_the_tag_ngrams(nlp, add):
    """No verb after a noun, however far back the noun stands."""
    text = "The dog , in the very old house , she blicks ."
    assert nlp(text)[-2].tag_ == "VBZ"
    add("0 0 <other>\n0 0 VBZ\n0 1 NN\n1 1 NN\n1 1 <other>\n0\n1\n")
    assert nlp(text)[-2].tag_ != "VBZ" and nlp("So , she blicks .")[-2].tag_ == "VBZ"


def test_a_sentence_that_it_rejects_is_tagged_without_it(nlp, add):
    before = tags_of(nlp("The dog sleeps."))
    add("0\t1\tblick\tJJ\n1\t2\t.\t.\n2\n")
    with pytest.warns(UserWarning, match="'own.att' accepts no tagging"):
        assert [tags_of(doc) for doc in nlp.pipe(["The dog sleeps.", "blick."])] == [
            before,
            ["JJ", "."],
        ]


def test_it_is_saved_with_the_model(nlp, add, tmp_path):
    add(BLICK).to_disk(tmp_path / "saved")
    (tmp_path / "own.att").unlink()
    for copy in spacy.load(tmp_path / "saved"), pickle.loads(pickle.dumps(nlp)):
        assert copy(TEXT)[1].tag_ == "JJ"
    tagged = invoke_fstag("tag", tmp_path / "saved", _text_file(tmp_path))
    assert re.search(r"\tblick\t.*\tJJ\t", tagged.output)


def _text_file(folder):
    (folder / "text.txt").write_text(TEXT)
    return folder / "text.txt"


def test_it_outlasts_more_training_and_is_shared_by_threads(add):
    nlp = add(BLICK, 1, trained(1))
    nlp.update(examples_of(nlp))
    with ThreadPoolExecutor(4) as pool:
        assert {doc[1].tag_ for doc in pool.map(nlp, [TEXT] * 200)} == {"JJ"}


def test_the_setting_for_training(tmp_path):
    for name, content in ("a.att", BLICK), ("b.att", NO_NOUNS):
        (tmp_path / name).write_text(content)
    model = train_on_sample("augmented", tmp_path, paths__factor=tmp_path / "a.att")
    assert spacy.load(model)(TEXT)[1].tag_ == "JJ"
    files = {"factor": [tmp_path / "a.att", tmp_path / "b.att"], "factor_weight": [1.0, 5.0]}
    assert [trained(1, files=files)(text)[1].tag_ == "NN" for text in (TEXT, "The zorp")] == [0, 0]
    with pytest.raises(FstagError, match="1 weights for 2 factors"):
        trained(0, files=files | {"factor_weight": [1.0]})


def test_explain_shows_what_it_charges(add, tmp_path):
    add(NO_NOUNS, 0.5).to_disk(tmp_path / "saved")
    output = invoke_fstag("explain", tmp_path / "saved", TEXT).output
    assert "own.att" in output and re.search(r"NN .* 4\.50?\b", output)


@pytest.mark.parametrize(
    "content",
    [
        "0 0 NN 9\n0 0 <other>\n0\n",
        "\ufeff" + NO_NOUNS.replace("\n", "\r\n\r\n"),
        NO_NOUNS.encode("utf-16"),
        "No nouns, version 2\n\n" + NO_NOUNS.replace("\t", " \t ").replace("9", "9\n # the rest"),
        NO_NOUNS.replace("<other>", "@_IDENTITY_SYMBOL_@"),
        "7 3 <eps>\n3 3 NN 9\n3 5 <other>\n5 3 <eps> 1\n5 7 <eps>\n3\n",
        "1 1 NN 9\n1 1 <other>\n1 0 NN 50\n0 1 <other>\n1",
    ],
    ids=[
        "one label",
        "BOM and CRLF",
        "UTF-16",
        "title, comment, padding",
        "HFST's wildcard",
        "epsilons",
        "OpenFst's start",
    ],
)
def test_ways_to_write_one_acceptor(content, add, tagger_model):
    found, expected = (
        add(each, 0.3, load_with(tagger_model, confidence=True))(TEXT)[1]._.tag_confidence
        for each in (content, NO_NOUNS)
    )
    assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.skipif(not shutil.which("hfst-regexp2fst"), reason="HFST is not installed")
@pytest.mark.parametrize("expression", ["[[\\NN] | NN::20]*", "[?:?]* - [[?:?]* blick:NN [?:?]*]"])
def test_what_hfst_compiles(expression, add):
    binary = subprocess.run(["hfst-regexp2fst"], input=expression.encode(), capture_output=True)
    with pytest.raises(FormatError, match="hfst-fst2txt"):
        add(binary.stdout)
    text = subprocess.run(["hfst-fst2txt"], input=binary.stdout, capture_output=True).stdout
    tags = tags_of(add(text)(TEXT))
    assert tags[0] == "DT" and tags[1] != "NN"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0\t0\tNN\tNN\n0\tx\tNN\tNN\n0\n", r"own.att, line 2: .*state"),
        ("0\t0\tNN\tNN\tcheap\n0\n", r"own.att, line 1: .*weight"),
        ("0\t0\tNN\tNN\tnan\n0\n", r"own.att, line 1: .*weight"),
        ("0\t0\tNN\tNN\n\n0\t0\tdog\tnn\n0\n", r"own.att, line 3: .*'nn'.*'NN'"),
        ("0 0 NN\n0 0 NOUNS 2\n0\n", r"own.att, line 2: .*'NOUNS'"),
        ("0\t0\tNN\tNN\n", r"own.att.*final"),
        ("", r"own.att"),
        ("not a transducer\n", r"own.att, line 1: .*state"),
        ("a b NN NN\n0 0 NN NN\n0\n", r"own.att, line 1: .*state 'a'"),
        ("0,0,NN,NN\n0\n", r"own.att, line 1: .*put tabs"),
        ("0 1 <eps> -1\n1 0 <eps> 0.5\n0 0 <other>\n0\n", r"own.att: .*negative weights"),
    ],
)
def test_a_wrong_file_is_named_and_changes_nothing(content, message, nlp, add):
    before = nlp.get_pipe("fst_tagger").to_bytes()
    with pytest.raises(FormatError, match=message):
        add(content)
    assert nlp.get_pipe("fst_tagger").to_bytes() == before


@pytest.mark.parametrize("ending", ["0\t1\tNN\tNN\t0\n0\n", "0\t0\tNN\tNN\t50\n0"])
def test_what_may_be_cut_off_is_taken_with_a_warning(ending, add):
    with pytest.warns(UserWarning, match=r"own.att, line \d: .*cut off"):
        assert add("0\t0\t<other>\t<other>\t0\n" + ending)(TEXT)[1].tag_ != "NN"


@pytest.mark.parametrize("weight", [-1, float("nan"), 1e9, "1"])
def test_a_wrong_weight(weight, add):
    with pytest.raises(FstagError, match="weight must be from 0 to 1,000"):
        add(NO_NOUNS, weight)


def test_other_mistakes(nlp, add, tmp_path):
    with pytest.raises(FormatError, match=r"none\.att"):
        nlp.get_pipe("fst_tagger").add_factor(tmp_path / "none.att")
    untrained = spacy.blank("en")
    untrained.add_pipe("fst_tagger")
    with pytest.raises(FstagError, match="train"):
        add(NO_NOUNS, 1, untrained)


def test_a_machine_too_large_to_run(nlp, add):
    with pytest.raises(FormatError, match="at most 1,000,000 lines"):
        add("0\n" * 1_000_001)
    dense = "".join(f"{a} {b} <other>\n" for a in range(150) for b in range(150)) + "0\n"
    with pytest.raises(FormatError, match=r"own.att: .*too large to run"):
        add(dense)
    # This one is small until a sentence brings the word that leads into it.
    dense = "".join(f"{a} {b} <other> <other>\n" for a in range(2, 152) for b in range(2, 152))
    add("0 0 <other> <other>\n0 1 blick <other>\n1 2 blick <other>\n" + dense + "0\n2\n")
    with pytest.raises(FstagError, match=r"'own\.att' is too large to run"):
        nlp("blick blick" + " zorp" * 90)
    assert nlp("The dog sleeps.")[0].tag_ == "DT"


@pytest.mark.filterwarnings("ignore:.*(accepts no tagging|cut off)")
def test_fuzz_factor_files(tagger_model, add):
    labels = ["NN", "JJ", "DT", "blick", "<eps>", "<eps>", "<other>", "<other>"]
    weights = ["0", "0", "1", "2", "0.5", "-1", "1e29", "-1e29", "inf"]
    rng, refused, rounds = random.Random(0), 0, 150 * int(os.environ.get("FSTAG_FUZZ", 1))
    nlp = spacy.blank("en")
    component = nlp.add_pipe("fst_tagger", config={"confidence": True, "n_best": 2})
    for _ in range(rounds):
        lines = [
            [rng.choice("012"), rng.choice("012"), *rng.choices(labels, k=2), weight]
            for weight in rng.choices(weights, k=rng.randint(1, 12))
        ] + [["0"], [rng.choice("12"), rng.choice(weights)]]
        if rng.random() < 0.2:
            rng.choice(lines)[-1] = rng.choice(labels)
        component.from_disk(tagger_model / "fst_tagger")
        try:
            add("".join("\t".join(line) + "\n" for line in lines), rng.choice([0, 1, 1000]), nlp)
        except FormatError:
            refused += 1
            continue
        assert all(0 <= token._.tag_confidence <= 1.001 for token in nlp(TEXT + " blick"))
    assert 0 < refused < rounds * 0.9
