import re
import subprocess
import sys
import threading

import pytest
import spacy
from support import train_on_sample
from typer.testing import CliRunner

from spacy_fstag.cli import app

CORPUS = ["time/N flies/V fast/ADV"] * 40 + ["time/V flies/N fast/ADV"] * 10
RULE = 'SELECT:imperative (V) IF (0 ("<time>")) ;\n'
STREAM = "^time/time<V>/time<N>$ ^flies/fly<N>/fly<V>$ ^fast/fast<ADV>$\n"


def write_corpus(path, texts):
    blocks = (text.replace(" ", "\n").replace("/", "\t") for text in texts)
    path.write_text("\n\n".join(blocks) + "\n")
    return path


def run(*arguments, stdin=None, fails=False):
    done = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert done.exit_code == fails, done.output
    return done


def trained(folder, config="hmm2", **overrides):
    corpus = write_corpus(folder / "train.tsv", CORPUS)
    return train_on_sample(config, folder, paths__train=corpus, paths__dev=corpus, **overrides)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return trained(tmp_path_factory.mktemp("rules"))


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "my.cg3").write_text(RULE)
    return tmp_path / "my.cg3"


@pytest.mark.parametrize("mode", ["search", "prune"])
def test_check_counts_what_a_rule_fixes_and_breaks(model, rules, tmp_path, mode):
    rules.write_text(RULE + "REMOVE:cost=1 (ADV) IF (1 (N)) ;")
    corpus = write_corpus(tmp_path / "dev.tsv", [*CORPUS[-11:-7], "fast/NEW"])
    report = run("rules", "check", model, rules, corpus, "--mode", mode, "--examples", 1).stdout
    lines = [re.sub(" +", " ", line.strip()) for line in report.splitlines()]
    assert lines[0] == "13 tagged tokens: 46.15% right without the rules, 76.92% with them"
    assert "1 SELECT:imperative hard 4 6 2 0" in lines
    assert "2 REMOVE 1.00 0 0 0 0" in lines
    assert lines[-2:] == [
        "1 SELECT:imperative fixed N V [time] flies fast",
        "1 SELECT:imperative broke N V [time] flies fast",
    ]


def test_check_takes_learned_costs_from_the_model_or_warns(model, rules, tmp_path):
    rules.write_text("REMOVE:cost=learn (N) IF (-1 (>>>)) ;")
    corpus = write_corpus(tmp_path / "dev.tsv", CORPUS[-10:])
    done = run("rules", "check", model, rules, corpus)
    assert "flatters" in done.stderr and "100.00% with them" in done.stdout
    done = run("rules", "check", trained(tmp_path, paths__rules=rules), rules, corpus)
    assert not done.stderr and "33.33% with them" in done.stdout


def test_check_refuses_another_tag_set(model, rules, tmp_path):
    corpus = write_corpus(tmp_path / "dev.tsv", ["time/NN flies/VBZ"])
    assert "no token has one of" in run("rules", "check", model, rules, corpus, fails=True).stderr


def test_apply_prunes_and_the_model_finishes(model, rules):
    def applied(*options):
        return run("rules", "apply", *options, stdin=STREAM).stdout

    assert applied("--rules", rules) == STREAM.replace("/time<N>", "")
    assert applied("--model", model) == "^time/time<N>$ ^flies/fly<V>$ ^fast/fast<ADV>$\n"
    both = applied("--rules", rules, "--model", model)
    assert both == "^time/time<V>$ ^flies/fly<N>$ ^fast/fast<ADV>$\n"


def test_readings_are_matched_by_their_parts(morphology_model):
    readings = [
        '"dog" VERB Tense=Past',
        '"dog" NOUN Number=Sing',
        '"dog" NOUN Number=Plur',
        '"x" zz',
    ]
    lines = ['"<a>"', '\t"a" DET', '"<dog>"', *(f"\t{reading}" for reading in readings)]
    done = run("rules", "apply", "--model", morphology_model, stdin="\n".join(lines))
    assert done.stdout.splitlines() == [*lines[:3], lines[4], lines[6]]
    assert "1 readings stand for no tag" in done.stderr


def test_a_failed_run_leaves_the_output_alone(rules, tmp_path):
    stream = tmp_path / "stream"
    stream.write_text(STREAM * 3000 + "^broken")
    done = run("rules", "apply", stream, "--rules", rules, "-o", stream, fails=True)
    assert "line 3001" in done.stderr
    assert stream.read_text().endswith("^broken")
    assert (
        "holds the rules" in run("rules", "apply", "--rules", rules, "-o", rules, fails=True).stderr
    )


def test_a_soft_rule_never_prunes_a_stream(rules):
    rules.write_text("REMOVE:cost=1 (N) ;\nMAP (@x) (N) ;")
    done = run("rules", "apply", "--rules", rules, "--skip-unsupported", stdin=STREAM)
    assert done.stdout == STREAM
    assert re.findall(r"line (\d)", done.stderr) == ["1", "2"]
    rules.write_text("REMOVE:cost=1 (N) ;")
    assert "cannot prune" in run("rules", "apply", "--rules", rules, fails=True).stderr


@pytest.mark.parametrize("config", ["rules_hmm", "class_rules", "class_rules_hmm", "tagger"])
def test_rules_travel_in_the_model(config, rules, tmp_path):
    rules.write_text('SELECT (N) IF (0 ("<time>")) ; REMOVE:cost=learn (V) IF (-1 (V)) ;')
    model = trained(tmp_path, config, paths__rules=rules)
    rules.unlink()
    nlp = spacy.load(model)
    assert [token.tag_ for token in nlp("time  flies fast") if not token.is_space] == [
        *("N", "V", "ADV")
    ]
    assert len(nlp.get_pipe("fst_tagger").tagger.rules.grammar.rules) == 2


def test_explain_names_a_broken_rule(rules, tmp_path):
    rules.write_text("REMOVE:never (ADV) ;")
    report = run("explain", trained(tmp_path, paths__rules=rules), "time flies fast").stdout
    assert "REMOVE:never (line 1) is broken" in report


# The analyser's tags have nothing in common with the corpus's.
LEXICON = """time\ttime\tsubst sg
time\ttime\tverb inf
flies\tfly\tsubst pl
flies\tfly\tverb pres
fast\tfast\tadverb
dogs\tdog\tsubst pl
tea\ttea\tsubst sg
barks\tbark\tverb pres
go\tgo\tverb inf
"""
ANALYSED = (
    "^time/time<verb><inf>/time<subst><sg>$ ^flies/fly<subst><pl>/fly<verb><pres>$ "
    "^fast/fast<adverb>$ ^zzz/*zzz$\n"
)


def trained_with_analyser(folder, **overrides):
    (folder / "lexicon.tsv").write_text(LEXICON)
    texts = [*CORPUS, *["dogs/N go/V", "tea/N barks/V"] * 5]
    corpus = write_corpus(folder / "train.tsv", texts)
    paths = {"paths__train": corpus, "paths__dev": corpus, "paths__lexicon": folder / "lexicon.tsv"}
    return train_on_sample("hmm2", folder, **paths, **overrides)


def test_the_model_leaves_one_of_its_analysers_readings(rules, tmp_path):
    model = trained_with_analyser(tmp_path)
    done = run("rules", "apply", "--model", model, stdin=ANALYSED)
    assert done.stdout == ANALYSED.replace("/time<verb><inf>", "").replace("/fly<subst><pl>", "")
    assert not done.stderr
    rules.write_text("SELECT (inf) ;")
    done = run("rules", "apply", "--model", model, "--rules", rules, stdin=ANALYSED)
    assert done.stdout == ANALYSED.replace("/time<subst><sg>", "").replace("/fly<verb><pres>", "")
    stream = '"<flies>"\n\t"fly" subst pl <W:0>\n\t"fly" verb pres <W:0>\n'
    done = run("rules", "apply", "--model", model, stdin='"<dogs>"\n\t"dog" subst pl\n' + stream)
    assert done.stdout.endswith('"<flies>"\n\t"fly" verb pres <W:0>\n')


def test_a_disambiguated_stream_is_a_corpus(tmp_path):
    right = ANALYSED.replace("/time<verb><inf>", "").replace("/fly<subst><pl>", "")
    (tmp_path / "train").write_text((right + "\n") * 20)
    paths = {"paths__train": tmp_path / "train", "paths__dev": tmp_path / "train"}
    model = train_on_sample("hmm2", tmp_path, **paths)
    assert [token.tag_ for token in spacy.load(model)("time flies")] == ["subst.sg", "verb.pres"]
    assert run("rules", "apply", "--model", model, stdin=ANALYSED).stdout == right


def test_check_counts_a_rule_for_the_analysers_tags(rules, tmp_path):
    rules.write_text('SELECT:first (verb) IF (1 ("fly" subst)) ;')
    corpus = write_corpus(tmp_path / "dev.tsv", CORPUS[-2:])
    report = run("rules", "check", trained_with_analyser(tmp_path), rules, corpus).stdout
    assert "33.33% right without the rules, 100.00% with them" in report
    assert re.search(r"SELECT:first +hard +2 +4 +0 +0", report)


def test_a_null_flush_stream_is_answered_at_each_null(rules):
    command = [sys.executable, "-m", "spacy", "fstag", "rules", "apply", "--rules", str(rules)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        try:
            for message in ("\0", "[no words]\0", STREAM.strip() + "\0", "\0", STREAM + "\0"):
                process.stdin.write(message.encode())
                process.stdin.flush()
                expected = message.replace("/time<N>", "").encode()
                assert process.stdout.read(len(expected)) == expected
        finally:
            watchdog.cancel()
            process.stdin.close()
    assert process.returncode == 0


def test_a_null_ends_the_window_of_a_cg_stream(rules):
    rules.write_text("REMOVE (N) IF (1 (*)) ;")
    cohort = '"<a>"\n\t"a" N\n\t"a" V\n'
    done = run("rules", "apply", "--rules", rules, stdin=f"{cohort}\0{cohort}{cohort}\0")
    assert done.stdout == f'{cohort}\0"<a>"\n\t"a" V\n{cohort}\0'


def test_a_lexicon_and_rules_for_its_tags_train_together(rules, tmp_path):
    rules.write_text("SELECT (inf) IF (1 (subst pl)) ;")
    nlp = spacy.load(trained_with_analyser(tmp_path, paths__rules=rules))
    assert [token.tag_ for token in nlp("time flies fast")] == ["V", "N", "ADV"]
    rules.write_text("REMOVE (inf) ;")
    nlp.get_pipe("fst_tagger").add_rules(rules)
    assert [token.tag_ for token in nlp("time flies fast")] == ["N", "V", "ADV"]
