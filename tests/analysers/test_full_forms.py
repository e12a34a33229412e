import pytest
from analyser_samples import ENGLISH
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.analysers import full_forms
from spacy_fstag.analysers.analyser import TransducerAnalyser, analyser_from_bundle, read_analyser
from spacy_fstag.analysers.reading import MAX_READINGS, Reading
from spacy_fstag.errors import FormatError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.formats.lists.full_forms import Entry

LIST = "cafés\tcafé\tN+Pl\nwalks\twalk\tN+Pl\nwalks\twalk\tV+Sg3\n"
WALKS = (Reading("walk", ("N", "Pl")), Reading("walk", ("V", "Sg3")))


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, encoding="utf-8"):
        (tmp_path / "list").write_bytes(text.encode(encoding))
        return read_analyser(tmp_path / "list")

    return save_and_read


@pytest.mark.parametrize(
    "text",
    [
        LIST,
        LIST + LIST,
        "\ufeff" + LIST.replace("\n", "\r\n\r\n"),
        LIST.replace("\t", ";"),
        LIST.replace("\t", " "),
        LIST.replace("é", "e\u0301", 1),
        "Form,Lemma,Tag\n" + LIST.replace("\t", ","),
        "My lexicon\n\nform\tlemma\ttag\n" + LIST,
        'lemma;note;form;pos;feats\ncafé;"a;b";cafés;N;Pl\nwalk;;walks;N;Pl\nwalk;;walks;V;Sg3\n',
        "café\tcafés\tN;Pl\n\nwalk\twalks\tN;Pl\twalk|s\nwalk\twalks\tV;Sg3\n",
        "cafés:café<N><Pl>\nwalks:>:walk<N><Pl>\nwalks:walk<V><Sg3>\nwalk:<:walk<N>\n",
        "cafés\tcafé+N+Pl\nwalks\twalk+N+Pl\nwalks\twalk+V+Sg3\n",
    ],
)
def test_lists_as_people_save_them(text, read):
    analyser = read(text)
    assert analyser("walks") == WALKS
    assert analyser("cafés") == (Reading("café", ("N", "Pl")),)
    assert analyser("walk") == analyser("form") == ()


def test_utf_16_is_read_and_latin_1_is_refused(read):
    assert read(LIST, "utf-16")("walks") == WALKS
    with pytest.raises(FormatError, match="line 1: byte 0xE9 is not UTF-8.*FSTAG_ENCODING"):
        read(LIST, "latin-1")


def test_unimorphs_features_in_a_list_that_starts_with_the_form(read):
    assert read("walks\twalk\tV;SG\nwalked\twalk\tV;PST\n")("walked")[0].lemma == "walk"


def test_unimorphs_empty_cells_are_skipped(read):
    with pytest.warns(UserWarning, match="line 2: lacks its lemma, form or features; 1 such"):
        assert read("go\twent\tV;PST\nmust\t\tV;PST\ngo\tgoes\tV;3\n")("goes")[0].lemma == "go"


def test_readings_that_differ_in_a_joined_word_stay_distinct(read):
    analyser = read("dalo:dar<v>+lo<m>\ndalo:dar<v>+lo<nt>\n:::<sent>\n")
    assert [found.tags for found in analyser("dalo")] == [("v", "+lo<m>"), ("v", "+lo<nt>")]
    assert analyser(":") == (Reading(":", ("sent",)),)


def test_forms_with_tags_alone(read):
    analyser = read("walks\tNNS VBZ\nthe\tDT\nrun\tNN\tVB\n")
    assert analyser("walks") == (Reading("", ("NNS",)), Reading("", ("VBZ",)))
    assert [reading.tags for reading in analyser("run")] == [("NN",), ("VB",)]


def test_weights_rank_and_compounds_split(read):
    analyser = read("form\tlemma\ttag\tweight\nab\tab\tN\t2,5\nab\ta#b\tN\t1\n")
    assert analyser("ab") == (Reading("a#b", ("N",), 1, ("a", "b")), Reading("ab", ("N",), 2.5))


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no entries"),
        ("go,went,V;PST\ngo,goes,V;3;SG\n", "commas and semicolons"),
        ("a:a<n>\nb:b<n>\nc\n", "line 3: expected `form:analysis`"),
        ("cat\ndog\n", "without tags"),
        ("cat\t12\ndog\t3\n", "without tags"),
        (LIST + "dogs\n", "line 4: expected form, lemma, tag"),
        ("lemma\ttag\ncat\tN\n", "no column `form`"),
        ("form\ttag\tweight\ncat\tN\tlow\n", "line 2: the weight 'low'"),
        ("1\tcats\tcat\tNOUN\t_\t_\t0\troot\t_\t_\n", "CoNLL-U"),
        ("".join(f"talo\ttalo{'a' * size}\tN\n" for size in range(30)), "looks like lemmas"),
    ],
)
def test_bad_lists(text, message, read):
    with pytest.raises(FormatError, match=message):
        read(text)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in tmp_path / "none", tmp_path:
        with pytest.raises(FormatError, match=path.name):
            read_analyser(path)


FORMS = st.text("ab\0ä\U0001f600", min_size=1, max_size=4)


@given(st.lists(st.tuples(FORMS, FORMS, st.sampled_from("NV")), min_size=1), st.lists(FORMS))
def test_every_row_is_found_across_blocks(rows, others):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(full_forms, "_BLOCK_SIZE", 20)
        analyser = full_forms.FullFormAnalyser.build(Entry(*row, 0.0) for row in rows)
    for word in [row[0] for row in rows] + others:
        expected = {Reading(lemma, (tag,)) for form, lemma, tag in rows if form == word}
        assert set(analyser(word)) == expected


def test_the_readings_of_a_form_are_capped():
    entries = (Entry("a", f"l{number}", "N", 0.0) for number in range(3 * MAX_READINGS))
    assert len(full_forms.FullFormAnalyser.build(entries)("a")) == MAX_READINGS


def test_saved_and_converted_lists_read_the_same():
    analyser = read_analyser(ENGLISH)
    bundle = bundle_from_bytes("list", bundle_to_bytes("list", analyser.to_bundle()))
    loaded = analyser_from_bundle(bundle)
    for form, reading in analyser.entries():
        assert reading in analyser(form)
        for copy in (loaded, TransducerAnalyser(analyser.transducer)):
            assert set(copy(form)) == set(analyser(form))
