"""Words in kinds of text that the corpus lacks, and terms that are cut alike wherever they are."""

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.matcher import Matcher, PhraseMatcher
from spacy.tokens import DocBin
from streaming import tagged
from support import SAMPLE_TRAIN, treebank_file
from treebanks import SYLLABLES, french, tokenizer_of, words_of, write_treebank

from spacy_fstag.errors import FstagError
from spacy_fstag.pipeline.streaming.runner import FileTagger

STEMS = [first + second for first in SYLLABLES for second in SYLLABLES]


@pytest.fixture(scope="module")
def with_clitics(tmp_path_factory):
    corpus = french(100)
    for stem in STEMS[:30]:
        corpus += [[f"{stem}/VERB", f"~-{each}/PRON", "~?/PUNCT"] for each in ("il", "on")]
        corpus += [["l'/DET", f"~a{stem}/NOUN", f"{stem}-lac/NOUN", "rendez-il/NOUN"]]
    return tokenizer_of(write_treebank(tmp_path_factory.mktemp("fr") / "a.conllu", corpus), "fr")


@pytest.mark.parametrize(
    "expected",
    [
        "tax|(|VAT|)",
        "waited|...|nobody",
        "house|--|an|—|old",
        "`|make|`",
        "<|b|>|bold",
        "**|bold|**",
        "thanks|:)",
        "must|n't",
        "does|n´t",
        "does|n`t",
        "200|g",
        "X200M",
        "V8",
        "&amp;",
        "[|https://example.org/a|]|(|https://example.org/b|)",
        "a@example.org|,|b@example.org",
        "www.example.org|,|www.example.com",
        "https://example.org/faq|—|read",
        "https://example.org/faq|.|[|1|]",
    ],
)
def test_marks_clitics_and_units(english_tokenizer, expected):
    doc = english_tokenizer(f"see {expected.replace('|', '')} now")
    assert "|".join(words_of(doc)[1:-1]) == expected


def test_clitics_spread_to_other_pronouns_but_not_to_compounds(with_clitics):
    doc = with_clitics("Pleures-tu rendez-il chef-lieu l´ombre")
    assert words_of(doc) == ["Pleures", "-tu", "rendez-il", "chef-lieu", "l´", "ombre"]


def test_a_corpus_that_keeps_a_mark_in_its_words_is_followed(tmp_path):
    corpus = [
        [f"{stem}:n/NOUN", f"{stem}(s)/NOUN", "[?]/X", "et/X", "~./PUNCT"] for stem in STEMS[:20]
    ]
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", corpus))
    assert "|".join(words_of(nlp("EU:n lac(s) [?] taxe(TVA)"))) == "EU:n|lac(s)|[?]|taxe|(|TVA|)"


def test_a_mark_may_belong_to_the_word_on_one_side(tmp_path):
    corpus = [[f"{a}/X", f"~«{b}/X", "~./PUNCT"] for a, b in zip(STEMS, STEMS[1:40], strict=False)]
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", corpus))
    assert words_of(nlp("vivi«soso")) == ["vivi", "«soso"]


def test_a_noun_that_only_ends_like_a_clitic_stays_whole(tmp_path):
    corpus = [["a/ADP", f"{stem}tare/VERB", "~./PUNCT"] for stem in STEMS]
    corpus += [[f"{stem}tarne={stem}tar/VERB+ne/PRON", "~./PUNCT"] for stem in STEMS[:100:2]]
    corpus += [[f"{stem}no/ADJ", f"{stem}ne/ADJ", "~./PUNCT"] for stem in STEMS[:20]]
    corpus += [["lanarno/ADJ", "~./PUNCT"]]
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", corpus))
    assert words_of(nlp(f"lanarne {STEMS[-1]}tarne")) == ["lanarne", f"{STEMS[-1]}tar", "ne"]


PIECES = st.sampled_from(
    ["Apple", "Inc", "co", "x", "S", "U", "D", "No", "Ph", "js", "NET", "19", "5", "Mobile", "Mr"]
)
TERMS = st.builds(
    lambda first, rest, end: first + "".join(link + piece for link, piece in rest) + end,
    st.sampled_from(["", "", ".", "$", "#", "@"]).flatmap(lambda x: PIECES.map(x.__add__)),
    st.lists(st.tuples(st.sampled_from([*"-&./' _+", "", ". ", ", "]), PIECES), max_size=3),
    st.sampled_from(["", "", ".", "!", "++", "#", "%", "'s", " (UK)"]),
)
PLACES = ["{} is here", "we saw {} today", "we saw {}", "it ({}) is", "it [{}], too"]
PLACES += ['the "{}" is', "the “{}”, we said", "the «{}» is", "we like {}, and", "so {}; and"]
PLACES += ["we like {}'s work", "we like {}’s work", "we like {}—a lot", "we like\n{}\nand"]


def missed_places(nlp, term):
    matcher, missed = PhraseMatcher(nlp.vocab), []
    matcher.add("TERM", [nlp.make_doc(term)])
    for place in PLACES:
        spans = matcher(nlp.make_doc(place.format(term)), as_spans=True)
        if place.index("{") not in [span.start_char for span in spans if span.text == term]:
            missed.append(place)
    return missed


@settings(max_examples=400)
@given(TERMS)
def test_a_term_is_cut_alike_wherever_it_stands(english_tokenizer, term):
    assert missed_places(english_tokenizer, term) == []


def test_awkward_terms_with_a_real_treebank():
    nlp = tokenizer_of(treebank_file("ud-2.5/English-EWT/train.conllu.gz"), "en")
    terms = treebank_file("../cases/terms.txt").read_text("utf-8").splitlines()
    assert {term: missed for term in terms if (missed := missed_places(nlp, term))} == {}


@pytest.mark.parametrize("line_break", ["-\n", "-\r\n", "-\n   ", "\xad\n", "¬\n"])
def test_a_word_that_a_line_break_cuts_is_one(pipeline_model, line_break):
    nlp = spacy.load(pipeline_model)
    whole, broken = nlp("She loves (windows)."), nlp(f"She loves (win{line_break}dows).")
    assert broken[3].text == f"win{line_break}dows"
    for name in "norm_", "tag_", "lemma_":
        assert [getattr(x, name) for x in broken] == [getattr(x, name) for x in whole]


def test_a_hyphen_that_the_word_has_is_kept(with_clitics):
    doc = with_clitics("baba-\nlac baba-\nil Jean-\nPaul")
    words = [token._.words[0]["text"] for token in doc if not token.is_space]
    assert words == ["baba-lac", "baba", "-il", "Jean-Paul"]


def test_files_have_the_whole_word_and_the_norms(pipeline_model, tmp_path):
    (tmp_path / "in.txt").write_text("She doesn't love win-\ndows.")
    tagger = FileTagger(str(pipeline_model))
    conllu = tagged(tagger, tmp_path / "in.txt", "text", "conllu").decode()
    assert "# text = She doesn't love windows.\n" in conllu and "\twindows\t" in conllu
    saved = DocBin().from_bytes(tagged(tagger, tmp_path / "in.txt", "text", "spacy"))
    [doc] = saved.get_docs(spacy.blank("en").vocab)
    assert [token.norm_ for token in doc] == ["she", "does", "not", "love", "windows", "."]


def test_norms_are_spacys(english_tokenizer):
    text = "I can't, won't and don’t; it's Jan. 5, so let's go."
    ours, theirs = english_tokenizer(text), spacy.blank("en")(text)
    assert [(x.text, x.norm_) for x in ours] == [(x.text, x.norm_) for x in theirs]
    matcher = Matcher(english_tokenizer.vocab)
    matcher.add("NOT", [[{"NORM": "not"}]])
    assert len(matcher(ours)) == 3
    assert english_tokenizer("ca wo")[0].norm_ == "ca"


@pytest.mark.parametrize(
    "name", ["token_match", "url_match", "infix_finditer", "prefix_search", "suffix_search"]
)
def test_a_pattern_of_spacys_tokenizer_is_refused(english_tokenizer, name):
    with pytest.raises(FstagError, match=f"no {name}.*add_special_case"):
        setattr(english_tokenizer.tokenizer, name, None)
    assert not hasattr(english_tokenizer.tokenizer, name)


def test_rules_can_be_replaced():
    nlp = tokenizer_of(SAMPLE_TRAIN)
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    nlp.tokenizer.rules = {"lemme": [{"ORTH": "lem"}, {"ORTH": "me"}], " ": [{"ORTH": " "}]}
    assert words_of(nlp("gimme lemme")) == ["gimme", "lem", "me"]


def test_explain_gives_a_reason_for_each_token(english_tokenizer, french_model):
    text = "Prof. Li (www.example.org) doesn't eat 200g of win-\ndows :)"
    reasons, tokens = zip(*english_tokenizer.tokenizer.explain(text), strict=True)
    assert list(tokens) == words_of(english_tokenizer(text))
    assert " ".join(reasons) == (
        "ABBREVIATION TOKEN PUNCTUATION ADDRESS PUNCTUATION TOKEN CLITIC TOKEN TOKEN UNIT TOKEN "
        "LINE_BREAK EMOTICON"
    )
    explained = spacy.load(french_model).tokenizer.explain("Le chat voit 12 500 livres")
    assert explained[3] == ("JOINING", "12 500")
