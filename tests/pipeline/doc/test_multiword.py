"""Multiword tokens in Docs, in training and in what `tag` writes."""

import json
import pickle

import pytest
import spacy
from commands import invoke_fstag
from pipelines import load_with, trained
from spacy.tokens import Doc, DocBin
from support import train_on_sample
from treebanks import blank, words_of, write_treebank

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.corpus import doc_to_sentences
from spacy_fstag.pipeline.corpus_factory import create_corpus

TEXT = "Le chat voit le livre au jardin. Gavaezle vite!"


@pytest.fixture(scope="module")
def nlp(french_model):
    return spacy.load(french_model)


def analysis(token):
    return [(word["text"], word["pos"]) for word in token._.words]


def test_a_token_that_its_words_do_not_spell_stays_one(nlp):
    doc = nlp(TEXT)
    assert doc.text == TEXT
    assert (doc[5].text, doc[5].pos_, doc[5].lemma_) == ("au", "ADP", "à")
    assert doc[5]._.words == [
        {"text": "à", "tag": "", "pos": "ADP", "morph": "", "lemma": "à"},
        {"text": "le", "tag": "", "pos": "DET", "morph": "", "lemma": "le"},
    ]
    assert analysis(doc[1]) == [("chat", "NOUN")]


def test_pieces_are_tokens(nlp):
    doc = nlp(TEXT)
    assert [(token.text, token.pos_) for token in doc[8:10]] == [("Gavaez", "VERB"), ("le", "PRON")]
    assert [span.text for span in doc._.multiword_tokens] == ["au", "Gavaezle"]


@pytest.mark.parametrize("mark", ["\ufeff", "\u200b", "\xad"])
def test_an_invisible_character_changes_no_cut(nlp, mark):
    def cuts(text):
        return [
            (token.text.replace(mark, ""), token.pos_, token.is_sent_start) for token in nlp(text)
        ]

    for place in (i for i, char in enumerate(TEXT) if char.isalpha()):
        assert cuts(TEXT[:place] + mark + TEXT[place:]) == cuts(TEXT)


def test_context_decides_between_one_word_and_two(nlp):
    assert analysis(nlp("Le chat voit des livres.")[3]) == [("des", "DET")]
    assert analysis(nlp("Le chat voit le pain des lacs.")[5]) == [("de", "ADP"), ("les", "DET")]


def test_an_unseen_token_is_rewritten_by_its_ending(nlp):
    assert analysis(nlp("Zuzuzony vite.")[0]) == [("Zuzuzons", "VERB"), ("y", "PRON")]


@pytest.mark.parametrize(("form", "words"), [("Au", "À le"), ("AU", "À LE"), ("au", "à le")])
def test_words_take_the_letter_case_of_their_token(nlp, form, words):
    assert [word["text"] for word in nlp(f"{form} lac, il dort.")[0]._.words] == words.split()


def test_words_survive_docbin_workers_and_merging_docs(nlp):
    doc = nlp(TEXT)
    data = DocBin(docs=[doc], store_user_data=True).to_bytes()
    (stored,) = DocBin(store_user_data=True).from_bytes(data).get_docs(nlp.vocab)
    (worked,) = nlp.pipe([TEXT], n_process=2)
    merged = Doc.from_docs([nlp("Il dort."), doc])
    assert stored[5]._.words == worked[5]._.words == merged[8]._.words == doc[5]._.words


def test_a_retokenized_token_is_its_own_word(nlp):
    doc = nlp.make_doc(TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[5:7])
    assert [word["text"] for word in nlp(doc)[5]._.words] == ["au jardin"]
    assert [span.text for span in doc._.multiword_tokens] == ["Gavaezle"]


def test_confidence_and_n_best_are_by_token(french_model):
    nlp = load_with(french_model, confidence=True, n_best=2)
    for doc in nlp.pipe(["Il dort.", "\n" + TEXT, "", TEXT]):
        for token in doc:
            assert token._.tag_alternatives[0][0] == ("_SP" if token.is_space else token.pos_)
            assert token._.tag_confidence > 0.5
        for start, end, paths in doc._.tag_n_best:
            assert paths[0][1] == [token.pos_ for token in doc[start:end]]
    assert analysis(doc[5]) == [("à", "ADP"), ("le", "DET")]


@pytest.mark.parametrize("settings", [{}, {"keep_tags": True}])
def test_an_annotation_on_the_token_is_kept_for_its_first_word(french_model, settings):
    nlp = load_with(french_model, **settings)
    doc = nlp.make_doc(TEXT)
    doc[5].pos_ = "ADV"
    assert analysis(nlp(doc)[5]) == [("à", "ADV"), ("le", "DET")]


def test_predict_and_set_annotations_agree_with_calling(nlp):
    tagger, docs = nlp.get_pipe("fst_tagger"), [nlp.make_doc(TEXT)]
    tagger.set_annotations(docs, tagger.predict(docs))
    assert list(map(analysis, docs[0])) == list(map(analysis, nlp(TEXT)))


@pytest.mark.parametrize("gold_tokens", [True, False])
def test_a_reference_gives_back_the_corpus(nlp, french_corpus, gold_tokens):
    examples = list(create_corpus(french_corpus, gold_tokens=gold_tokens)(nlp))
    found = [sentence for each in examples for sentence in doc_to_sentences(each.reference)]
    corpus = list(read_corpus(french_corpus))
    assert [(s.words, s.pos, s.multiwords, s.text) for s in found] == [
        (s.words, s.pos, s.multiwords, s.text) for s in corpus
    ]
    assert (
        "au" in words_of(examples[1].reference) + words_of(examples[0].reference)
    ) != gold_tokens
    assert [len(list(each.reference.sents)) for each in examples] == [10] * len(examples)


@pytest.mark.filterwarnings("ignore:the tokenizer finds only")
def test_a_model_with_spacys_tokenizer_learns_both_ways(french_corpus, tmp_path):
    paths = {"paths__train": french_corpus, "paths__dev": french_corpus}
    nlp = spacy.load(train_on_sample("morphology", tmp_path, nlp__lang="fr", **paths))
    assert (nlp(TEXT)[5].pos_, nlp(TEXT)[5].lemma_) == ("ADP", "à")
    words = Doc(nlp.vocab, ["Le", "chat", "voit", "le", "livre", "à", "le", "jardin", "."])
    assert [token.pos_ for token in nlp(words)[5:7]] == ["ADP", "DET"]


def tag(model, tmp_path, text, *flags, name="a.txt"):
    (tmp_path / name).write_text(text, "utf-8")
    done = invoke_fstag("tag", model, tmp_path / name, *flags)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_conllu_has_the_ranges(french_model, tmp_path):
    text = "Au  lac, il voit 12\n500 chats. Gavaezle!"
    lines = tag(french_model, tmp_path, text, "--input-format", "text", "--no-offsets").splitlines()
    assert [line for line in lines if line.startswith("# text")] == [
        "# text = Au lac, il voit 12 500 chats.",
        "# text = Gavaezle!",
    ]
    rows = [line.split("\t") for line in lines if line[:1].isdigit()]
    assert [(row[0], row[1], row[3], row[9]) for row in rows[:4] + rows[-4:]] == [
        ("1-2", "Au", "_", r"SpacesAfter=\s\s"),
        ("1", "À", "ADP", "_"),
        ("2", "le", "DET", "_"),
        ("3", "lac", "NOUN", "SpaceAfter=No"),
        ("1-2", "Gavaezle", "_", "SpaceAfter=No"),
        ("1", "Gavaez", "VERB", "_"),
        ("2", "le", "PRON", "_"),
        ("3", "!", "PUNCT", r"SpacesAfter=\n"),
    ]


def test_jsonl_and_docbin_have_the_tokens_of_a_doc(nlp, french_model, tmp_path):
    text = "Le chat voit 12\n500 livres.  " + TEXT
    lines = f'{{"words": ["Il", "dort"]}}\n{json.dumps({"text": text})}\n'
    output = tag(french_model, tmp_path, lines, "--output-format", "jsonl", name="a.jsonl")
    record, doc = json.loads(output.splitlines()[1]), nlp(text)
    tokens = [token for token in doc if not token.is_space]
    assert (record["words"], record["pos"]) == (words_of(tokens), [t.pos_ for t in tokens])
    assert [(x["start"], x["end"], x["words"], x["pos"]) for x in record["multiword_tokens"]] == [
        (11, 12, ["à", "le"], ["ADP", "DET"]),
        (14, 16, ["Gavaez", "le"], ["VERB", "PRON"]),
    ]
    tag(french_model, tmp_path, lines, "-o", tmp_path / "a.spacy", name="a.jsonl")
    stored = list(DocBin().from_disk(tmp_path / "a.spacy").get_docs(nlp.vocab))[1]
    assert [(t.text_with_ws, t.pos_, t.is_sent_start) for t in stored] == [
        (t.text_with_ws, t.pos_, t.is_sent_start) for t in doc
    ]


def test_explain_shows_the_words(french_model):
    shown = invoke_fstag("explain", french_model, "Au lac, il dort.").stdout.split()
    assert "À" in shown and "le" in shown and "Au" not in shown


@pytest.mark.filterwarnings("ignore:the tokenizer finds only")
def test_written_forms_can_be_left_out(french_corpus):
    for wanted in True, False:
        nlp = trained(0, french_corpus, {"written_forms": wanted}, columns=["pos"])
        assert nlp.get_pipe("fst_tagger").tagger.is_known("au") == wanted


def test_a_range_stays_in_one_sentence_where_the_search_cuts_it(french_model, tmp_path):
    output = tag(french_model, tmp_path, "chat " + "au " * 600, "--input-format", "lines")
    (tmp_path / "out.conllu").write_text(output, "utf-8")
    assert sum(len(each.multiwords) for each in read_corpus(tmp_path / "out.conllu")) == 600


MIXED = "Au lac, il dort. Le chat voit des livres. Le chat voit le pain des lacs. Gavaezle vite!"


def annotations(doc):
    return [(token.text, token.pos_, token.lemma_, token._.words) for token in doc]


def bare(doc, vocab, with_spaces=True):
    spaces = [bool(token.whitespace_) for token in doc] if with_spaces else None
    return Doc(vocab, words_of(doc), spaces)


@pytest.mark.parametrize("with_spaces", [True, False])
def test_given_tokens_get_the_annotations_of_their_text(nlp, with_spaces):
    doc = nlp(MIXED)
    assert annotations(nlp(bare(doc, nlp.vocab, with_spaces))) == annotations(doc)
    tagger, docs = nlp.get_pipe("fst_tagger"), [bare(doc, nlp.vocab, with_spaces)]
    tagger.set_annotations(docs, tagger.predict(docs))
    assert annotations(docs[0]) == annotations(doc)


def test_docs_from_a_docbin_get_their_multiword_tokens_back(nlp):
    stored = DocBin(docs=[nlp.make_doc(MIXED)]).get_docs(nlp.vocab)
    (doc,) = nlp.pipe(stored, n_process=2)
    assert annotations(doc) == annotations(nlp(MIXED))
    assert [span.text for span in doc._.multiword_tokens] == ["Au", "des", "Gavaezle"]


def test_a_given_token_of_several_pieces_is_tagged_through_them(nlp):
    token = nlp(Doc(nlp.vocab, ["Gavaezle", "vite", "!"]))[0]
    assert analysis(token) == [("Gavaez", "VERB"), ("le", "PRON")]


def test_a_corpus_s_words_are_not_taken_apart_again(nlp, tmp_path):
    tokens = ["Le/DET", "pain/NOUN", "des/DET", "lacs/NOUN", "au=à/ADP+le/DET", "lac/NOUN"]
    (example,) = create_corpus(write_treebank(tmp_path / "a.conllu", [tokens]))(nlp)
    assert nlp(example.predicted.copy())._.multiword_tokens == []


def test_a_sourced_tagger_takes_the_words_of_its_tokens_along(nlp, french_model, tmp_path):
    other = spacy.blank("fr")
    other.add_pipe("fst_tagger", source=spacy.load(french_model))
    other.to_disk(tmp_path / "other")
    loaded = spacy.load(tmp_path / "other")
    loaded.to_disk(tmp_path / "again")
    for each in other, loaded, spacy.load(tmp_path / "again"), pickle.loads(pickle.dumps(other)):
        assert analysis(each(TEXT)[5]) == [("à", "ADP"), ("le", "DET")]
    nlp.to_disk(tmp_path / "own")
    files = (tmp_path / name / "fst_tagger" / "model.fstag" for name in ("own", "other"))
    assert [b"multiword_tokenizer" in file.read_bytes() for file in files] == [False, True]


def test_a_word_without_features_has_the_empty_string_as_its_token_has(tmp_path, french_corpus):
    text = french_corpus.read_text("utf-8").replace("NOUN\t_\t_", "NOUN\t_\tGender=Masc")
    (tmp_path / "a.conllu").write_text(text, "utf-8")
    nlp = blank("fr")
    nlp.add_pipe("fst_tagger", config={"columns": ["pos", "morph"], "learner": None})
    nlp.initialize(lambda: create_corpus(tmp_path / "a.conllu")(nlp))
    doc = nlp(TEXT)
    assert [word["morph"] for token in doc[4:6] for word in token._.words] == [
        "Gender=Masc",
        "",
        "",
    ]


def rows_of(output):
    return [line.split("\t")[:4] for line in output.splitlines() if line[:1].isdigit()]


def test_tag_gives_a_multiword_token_its_words_however_it_arrives(nlp, french_model, tmp_path):
    text = MIXED.removesuffix(" Gavaezle vite!")
    expected = rows_of(tag(french_model, tmp_path, text))
    tokens = "\n\n".join("\n".join(words_of(sentence)) for sentence in nlp(text).sents)
    own = tag(french_model, tmp_path, text, "--output-format", "jsonl")
    bare = json.dumps({key: json.loads(own)[key] for key in ("words", "sent_starts")})
    assert ["1-2", "Au", "_", "_"] in expected
    for name, given in ("a.vrt", tokens), ("a.jsonl", own), ("b.jsonl", bare):
        assert rows_of(tag(french_model, tmp_path, given, name=name)) == expected


@pytest.mark.parametrize("as_record", [True, False])
def test_given_tokens_stay_the_tokens_of_the_output(french_model, tmp_path, as_record):
    tokens, pos = ["Gavaezle", "vite", "au", "lac", "!"], ["VERB", "ADV", "ADP", "NOUN", "PUNCT"]
    records = f'{{"text": "Au lac."}}\n{json.dumps({"words": tokens})}\n'
    given, name = (records, "a.jsonl") if as_record else ("\n".join(tokens), "a.vrt")
    output = tag(french_model, tmp_path, given, "--output-format", "jsonl", name=name)
    record = json.loads(output.splitlines()[-1])
    assert (record["words"], record["pos"]) == (tokens, pos)
    assert [each["pos"] for each in record["multiword_tokens"]] == [
        ["VERB", "PRON"],
        ["ADP", "DET"],
    ]
    tag(french_model, tmp_path, given, "-o", tmp_path / "a.spacy", name=name)
    *_, doc = DocBin().from_disk(tmp_path / "a.spacy").get_docs(spacy.blank("fr").vocab)
    assert (words_of(doc), [token.pos_ for token in doc]) == (tokens, pos)
    if not as_record:
        lines = tag(french_model, tmp_path, given, "--output-format", "vertical", name=name)
        rows = [line.split("\t")[:2] for line in lines.strip().splitlines()]
        assert rows == list(map(list, zip(tokens, pos, strict=True)))


def test_the_words_of_conllu_are_not_taken_apart(french_model, tmp_path):
    tokens = ["Le/DET", "pain/NOUN", "des/DET", "lacs/NOUN", "au/ADP", "lac/NOUN"]
    given = write_treebank(tmp_path / "given", [tokens]).read_text("utf-8")
    assert len(rows_of(tag(french_model, tmp_path, given, name="a.conllu"))) == len(tokens)
