"""Every way in and every way out gives the same words, sentences and annotations."""

import json
from itertools import groupby

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from streaming import tagged

from spacy_fstag import tag_texts
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.streaming.runner import FileTagger

PHRASES = [
    *("Le chat voit le chien au jardin.", "Au lac, il dort!", "le livre des chats", "12 345 lacs"),
    *("Bacoezle vite.", "Mitaony vite", "M. Baco dort", "The dog sleeps.", "She isn't here", "au"),
    *("12\n345 chats", "“Zorp,” I said.", "THE END", "🙂", "root", "X", "http://a.org/b", "?"),
]
GAPS = [" ", " ", " ", "  ", "\n", " \n ", "\t", "\xa0"]
TEXTS = st.lists(
    st.lists(st.tuples(st.sampled_from(GAPS), st.sampled_from(PHRASES)), min_size=1, max_size=6)
    .map(lambda pairs: "".join(map("".join, pairs)))
    .map(str.strip),
    min_size=1,
    max_size=3,
)
FIELDS = {"tag": "tags", "pos": "pos", "morph": "morphs", "lemma": "lemmas"}


def word(text, values):
    """A word as any format can show it. A word with spaces has plain ones."""
    return " ".join(text.split()), *(" ".join(value.split()) or "_" for value in values)


def in_sentences(marked):
    """From pairs of whether a token starts a sentence, and its words."""
    sentences = []
    for starts, words in marked:
        sentences += [[]] * starts
        sentences[-1] = sentences[-1] + words
    return sentences


def of_docs(docs):
    return [
        [
            word(each["text"], [each[name] for name in FIELDS])
            for token in sentence
            if not token.text.isspace()
            for each in token._.words
        ]
        for doc in docs
        for sentence in doc.sents
    ]


def of_records(records):
    def words_of(columns, place):
        values = [columns[key][place] if key in columns else "" for key in FIELDS.values()]
        return word(columns["words"][place], values)

    def tokens_of(record):
        inner = {x["start"]: x for x in record.get("multiword_tokens", ())}
        for place, starts in enumerate(record["sent_starts"]):
            if place in inner and inner[place]["end"] == place + 1:
                yield starts, [words_of(inner[place], i) for i in range(len(inner[place]["words"]))]
            elif not record["words"][place].isspace():
                yield starts, [words_of(record, place)]

    return in_sentences(token for record in records for token in tokens_of(record))


def of_conllu(path, data):
    path.write_bytes(data)
    return [
        [
            word(text, [tag, pos, "|".join(sorted(morph.split("|"))), lemma])
            for text, tag, pos, morph, lemma in zip(
                each.words, each.tags, each.pos, each.morphs, each.lemmas, strict=True
            )
        ]
        for each in read_corpus(path)
    ]


def of_vertical(data, names):
    def of_line(line):
        text, *values = line.split("\t")
        return word(text, [dict(zip(names, values, strict=True)).get(x, "") for x in FIELDS])

    groups = groupby(data.decode().split("\n"), bool)
    return [list(map(of_line, lines)) for has_words, lines in groups if has_words]


def multiwords(docs):
    return [[span.text for span in doc._.multiword_tokens] for doc in docs]


@pytest.fixture(scope="module", params=["french", "pipeline", "morphology"])
def loaded(request, tmp_path_factory):
    """Two with the learned tokenizer, and one with spaCy's, whose tagger finds the sentences."""
    model = request.getfixturevalue(f"{request.param}_model")
    nlp = spacy.load(model, config={"components.fst_tagger.set_sentences": True})
    return nlp, FileTagger(str(model)), tmp_path_factory.mktemp("ways")


@settings(max_examples=25)
@given(TEXTS)
def test_every_way_gives_what_nlp_gives(loaded, texts):
    nlp, tagger, folder = loaded
    docs = list(nlp.pipe(texts))
    expected, source = of_docs(docs), folder / "input"
    assert [doc.text for doc in docs] == texts and all(expected)

    records = list(tag_texts(nlp, texts))
    assert of_records(records) == expected
    for record, doc in zip(records, docs, strict=True):
        offsets = [(x.idx, x.idx + len(x)) for x in doc if not x.is_space]
        assert list(zip(record["starts"], record["ends"], strict=True)) == offsets

    tokens = [
        {
            "words": [token.text for token in doc],
            "spaces": [bool(token.whitespace_) for token in doc],
            "sent_starts": [token.is_sent_start for token in doc],
        }
        for doc in docs
    ]
    ready = list(nlp.pipe(Doc(nlp.vocab, **each) for each in tokens))
    assert of_docs(ready) == expected and multiwords(ready) == multiwords(docs)

    inputs = [
        ("text", "\n\n".join(texts)),
        ("jsonl", "\n".join(json.dumps({"text": text}) for text in texts)),
        ("jsonl", "\n".join(map(json.dumps, tokens))),
    ]
    columns = nlp.get_pipe("fst_tagger").tagger.columns
    for name, content in inputs:
        source.write_text(content, "utf-8")
        conllu = tagged(tagger, source, name, "conllu")
        assert of_conllu(folder / "out.conllu", conllu) == expected
        assert of_vertical(tagged(tagger, source, name, "vertical"), columns) == expected
        lines = tagged(tagger, source, name, "jsonl").decode().split("\n")[:-1]
        assert of_records(map(json.loads, lines)) == expected
        saved = list(DocBin().from_bytes(tagged(tagger, source, name, "spacy")).get_docs(Vocab()))
        assert of_docs(saved) == expected and multiwords(saved) == multiwords(docs)
        assert [doc.text for doc in saved] == texts

    source.write_bytes(conllu)
    assert tagged(tagger, source, "conllu", "conllu") == conllu
    saved = list(DocBin().from_bytes(tagged(tagger, source, "conllu", "spacy")).get_docs(Vocab()))
    assert of_docs(saved) == expected
    assert sum(map(len, multiwords(saved))) == sum(map(len, multiwords(docs)))
