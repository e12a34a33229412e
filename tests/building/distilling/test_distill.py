"""`distill` from end to end: what a student learns, from which teachers, and what it says."""

import json

import pytest
import spacy
import teachers
from commands import invoke_fstag
from spacy.language import Language
from spacy.tokens import Doc
from support import run_spacy
from teachers import paragraphs, toy_teacher, write_text
from treebanks import french, write_treebank

from spacy_fstag import distill_pipeline, tag_texts
from spacy_fstag.building.distilling.conventions import usual_quotes
from spacy_fstag.text.sentence import Sentence

NEW_TEXT = "Zorana didn't paint the old tea-room. The cat frobned 12 gimbos near a window!"


def annotations(doc):
    tokens = [(x.text, x.norm_, x.tag_, x.pos_, str(x.morph), x.lemma_) for x in doc]
    spans = [[(x.text, x.label_) for x in each] for each in (doc.sents, doc.noun_chunks, doc.ents)]
    return tokens, spans


@pytest.fixture
def text(tmp_path):
    return write_text(tmp_path / "text.txt", paragraphs(150))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The folder in which the command has run with two workers, and what it printed."""
    folder = tmp_path_factory.mktemp("distill")
    toy_teacher().to_disk(folder / "teacher")
    (folder / "corpus").mkdir()
    write_text(folder / "corpus" / "a.txt", [*paragraphs(500), *paragraphs(3)])
    records = "".join(json.dumps({"text": each}) + "\n" for each in paragraphs(100, 1))
    (folder / "corpus" / "b.jsonl").write_text(records)
    flags = "--output", "fast", "--jobs", 2, "--code", teachers.__file__
    return folder, run_spacy("fstag", "distill", "teacher", "corpus", *flags, cwd=folder)


def test_the_student_says_what_its_teacher_says(run):
    student = spacy.load(run[0] / "fast")
    assert annotations(student(NEW_TEXT)) == annotations(toy_teacher()(NEW_TEXT))
    assert next(tag_texts(student, [NEW_TEXT]))["words"] == [x.text for x in student(NEW_TEXT)]


def test_the_student_needs_no_teacher(run):
    assert "Zorana" in run_spacy("fstag", "tag", "fast", stdin=NEW_TEXT, cwd=run[0]).stdout
    files = [file for file in (run[0] / "fast").rglob("*") if file.is_file()]
    assert not [x for x in files if b"toy_tagger" in x.read_bytes()]
    assert not [x for x in files if str(run[0]).encode() in x.read_bytes()]


def test_what_the_command_says(run):
    said, table = run[1].stderr, run[1].stdout
    assert said.index("cannot learn the parse") < said.index("Labelling") < said.index("time left")
    assert all(x in said for x in ("NON-COMMERCIAL", "repeated paragraphs", "3 times or more"))
    names = "Tokens", "Norms", "Sentences", "XPOS", "UFeats", "Lemmas", "Entities", "NounChunks"
    assert [x for x in names if f"\n{x} " not in table] == []
    assert "and the teacher" in table and "More text" in table


def test_the_meta_names_the_teacher_and_drops_outdated_scores(run):
    student = spacy.load(run[0] / "fast")
    teacher = student.meta["teacher"]
    assert (teacher["name"], teacher["version"]) == ("en_toy", "1.2.0")
    assert student.meta["license"] == student.meta["sources"][0]["license"] == "CC BY-NC 4.0"
    assert teacher["scores"]["Tokens"] == teacher["scores"]["Norms"] == 1
    assert teacher["scores"]["XPOS"] > 0.98
    student.tokenizer.add_special_case("tea-room", [{"ORTH": "tea-room"}])
    assert "scores" not in teacher and teacher["license"] == "CC BY-NC 4.0"


@Language.component("toy_norms")
def toy_norms(doc):
    for token in doc:
        if token.text == "cat":
            token.norm_ = "feline"
    return doc


def test_a_teachers_own_rules_and_norms_hold_for_words_that_the_text_lacks(text, tmp_path):
    teacher = toy_teacher()
    teacher.add_pipe("toy_norms")
    teacher.tokenizer.infix_finditer = spacy.util.compile_infix_regex([r"\+"]).finditer
    teacher.tokenizer.add_special_case("gimme", [{"ORTH": "gim", "NORM": "give"}, {"ORTH": "me"}])
    teacher.tokenizer.add_special_case("San Remo", [{"ORTH": "San Remo"}])
    teacher.vocab["colour"].norm_ = "color"
    student = distill_pipeline(teacher, text, tmp_path / "fast")
    sample = "Oh, gimme a well-known cat+dog colour (e.g. in San Remo)."
    found, wanted = ([(x.text, x.norm_) for x in nlp(sample)] for nlp in (student, teacher))
    assert found == wanted
    assert {("gim", "give"), ("cat", "feline"), ("colour", "color")} < set(found)


@Language.component("toy_merger")
def toy_merger(doc):
    with doc.retokenize() as retokenizer:
        for token in doc[1:-1]:
            if token.text == "-":
                retokenizer.merge(doc[token.i - 1 : token.i + 2])
    return doc


def test_tokens_that_a_component_merges_are_learned(text, tmp_path):
    teacher = toy_teacher()
    teacher.add_pipe("toy_merger", first=True)
    student = distill_pipeline(teacher, text, tmp_path / "fast")
    assert [x.text for x in student(NEW_TEXT)] == [x.text for x in teacher(NEW_TEXT)]
    assert student(NEW_TEXT)[6].text == "tea-room"


def test_a_wrapper_that_replaces_the_text_by_its_words(tmp_path):
    """As spacy-stanza does where a token is several words."""
    teacher, plain = toy_teacher(), spacy.blank("en").tokenizer

    def expanding(text):
        return Doc(teacher.vocab, [x.text for x in plain(text.replace("nearth ", "near the "))])

    teacher.tokenizer = expanding
    texts = [each.replace("near the ", "nearth ") for each in paragraphs(150)]
    student = distill_pipeline(teacher, write_text(tmp_path / "text", texts), tmp_path / "fast")
    doc = student("Anna painted a window nearth river.")
    assert [x.text for x in doc[-3:]] == ["nearth", "river", "."]
    assert [(x["text"], x["tag"]) for x in doc[-3]._.words] == [("near", "IN"), ("the", "DT")]


@Language.component("toy_lemmas")
def toy_lemmas(doc):
    for token in doc:
        token.lemma_ = token.text.removesuffix("ed")
    return doc


def test_a_student_sets_only_what_its_teacher_sets(text, tmp_path):
    teacher = spacy.blank("en")
    teacher.add_pipe("toy_lemmas")
    teacher.add_pipe("entity_ruler").add_patterns([{"label": "PET", "pattern": "cat"}])
    doc = distill_pipeline(teacher, text, tmp_path / "fast")("The cat painted. Anna watched it.")
    assert (doc[2].lemma_, [(x.text, x.label_) for x in doc.ents]) == ("paint", [("cat", "PET")])
    assert not any(map(doc.has_annotation, ["TAG", "POS", "SENT_START"]))


def test_conllu_serves_in_place_of_a_teacher(tmp_path):
    corpus = write_treebank(tmp_path / "udpipe.conllu", french(600))
    comments = "# udpipe_model = french-test\n# udpipe_model_licence = CC BY-NC-SA\n"
    corpus.write_text(comments + corpus.read_text("utf-8"), "utf-8")
    done = invoke_fstag("distill", corpus, "-o", tmp_path / "fast", "--lang", "French")
    assert done.exit_code == 0, done.output
    student = spacy.load(tmp_path / "fast")
    facts = student.lang, student.meta["teacher"]["name"], student.meta["license"]
    assert facts == ("fr", "french-test", "CC BY-NC-SA")
    assert [word["text"] for word in student("Il va au marché.")[2]._.words] == ["à", "le"]


def test_gold_overrules_the_teacher_and_takes_its_other_columns(tmp_path):
    texts = [*paragraphs(150), *(f"Anna painted the {n} zibs daily." for n in range(5))]
    rows = "Boris NNP\nwatched VBD\na DT\ncat NN\ndaily RB\n. .\n\n" * 2 + "Carla NNP\nwoke VBD\n"
    (gold := tmp_path / "gold.tsv").write_text(rows.replace(" ", "\t"))
    text = write_text(tmp_path / "text", texts)
    student = distill_pipeline(toy_teacher(), text, tmp_path / "fast", gold=gold)
    sample = "Anna woke a doctor daily."
    assert [toy_teacher()(sample)[place].tag_ for place in (1, 4)] == ["NN", "NN"]
    doc = student(sample)
    assert [(x.tag_, x.pos_) for x in (doc[1], doc[4])] == [("VBD", "VERB"), ("RB", "PART")]


def test_a_stock_pipeline(text, tmp_path):
    if not spacy.util.is_package("en_core_web_sm"):
        pytest.skip("en_core_web_sm is not installed")
    student = distill_pipeline("en_core_web_sm", [text], tmp_path / "fast")
    sample = "I can't e-mail Dr. O'Neil (U.S.) $3.5bn, 'cos it's 5km—see https://a.org/b?c=1 :-)"
    found, wanted = (nlp(sample) for nlp in (student, spacy.load("en_core_web_sm")))
    assert [(x.text, x.norm_) for x in found] == [(x.text, x.norm_) for x in wanted]
    assert student.meta["license"] == "MIT"


def test_a_few_curly_quotes_in_lemmas_are_no_convention():
    sentence = Sentence.from_words(["“"] * 9 + ["“—"] * 4 + ["’s"])
    sentence.lemmas = ['"'] * 9 + ["“—"] * 4 + ["’s"]
    assert usual_quotes([sentence])("“it’s") == '"it’s'
