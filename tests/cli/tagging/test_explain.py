import re

import pytest
import spacy
from commands import invoke_fstag


def chosen(output):
    """The word and the tag of each row with a star."""
    return re.findall(r"^(\S+) +[0-9,]+  \*  (\S+)", output, re.MULTILINE)


def test_the_starred_tags_are_the_pipelines(tagger_model):
    text = "The blick sleeps.  It doesn't sing."
    result = invoke_fstag("explain", tagger_model, text)
    doc = spacy.load(tagger_model)(text)
    assert chosen(result.stdout) == [
        (token.text, token.tag_) for token in doc if not token.is_space
    ]
    assert all(factor in result.stdout for factor in ("lexicon", "n-grams", "learned"))


def test_given_tokens_are_kept_and_candidates_can_be_limited(morphology_model):
    arguments = "explain", morphology_model, "a well-known \x1b[2J", "--tokenized", "--candidates"
    few, every = (invoke_fstag(*arguments, count).stdout for count in (1, 0))
    assert [word for word, _ in chosen(few)] == ["a", "well-known", "\\x1b[2J"]
    assert "more)" in few and "more)" not in every and len(every) > len(few)


def test_a_rule_that_removes_a_tag_is_named(tagger_model, tmp_path):
    nlp = spacy.load(tagger_model)
    tag = nlp("The blick")[1].tag_
    (tmp_path / "rules.cg3").write_text(f'REMOVE:mine ({tag}) IF (0 ("<blick>")) ;\n')
    nlp.get_pipe("fst_tagger").add_rules(tmp_path / "rules.cg3", rule_mode="prune")
    nlp.to_disk(tmp_path / "model")
    output = invoke_fstag("explain", tmp_path / "model", "The blick").stdout
    assert f"blick: REMOVE:mine (line 1) removed {tag}" in output


@pytest.mark.parametrize(
    ("text", "cause"),
    [(" ", "empty"), ("a" * 20_001, "the limit is 20,000"), ("\udce4", "UTF-8")],
    ids=["empty", "long", "undecoded"],
)
def test_bad_text_is_refused(tagger_model, text, cause):
    result = invoke_fstag("explain", tagger_model, text)
    assert result.exit_code == 1 and cause in result.stderr
