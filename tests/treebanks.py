"""Made-up treebanks with what the sample lacks.

A sentence is a list of tokens. A token is "form/UPOS", or "form=word/UPOS+word/UPOS" for several
words; a "~" before it means that no space does.
"""

import random

import spacy

from spacy_fstag.pipeline.corpus_factory import create_corpus
from spacy_fstag.pipeline.raw_text import run_on_text
from spacy_fstag.tokenizer.scoring import score_raw

NOUNS = ["chat", "chien", "livre", "jardin", "marché", "village", "pain", "train", "musée", "lac"]
VERBS = ["voit", "aime", "cherche", "trouve", "mange", "regarde"]
SYLLABLES = ["ba", "co", "di", "fu", "ga", "lo", "mi", "nu", "pa", "ri", "so", "ta", "vi"]


def french(size, seed=0):
    """*des* is a determiner after a verb, and *de les* after a noun. *-le* is a piece of its
    token, and a verb in *-ons* loses its *s* before *-y*."""
    rng = random.Random(seed)

    def noun(ending=""):
        return f"{rng.choice(NOUNS)}{ending}/NOUN"

    def stem():
        return "".join(rng.choices(SYLLABLES, k=2))

    def sentence():
        start, verb = ["Le/DET", noun(), f"{rng.choice(VERBS)}/VERB"], stem().title()
        return rng.choice(
            [
                [*start, "des/DET", noun("s")],
                [*start, "le/DET", noun(), "des=de/ADP+les/DET", noun("s")],
                [*start, "le/DET", noun(), "au=à/ADP+le/DET", noun()],
                ["Au=À/ADP+le/DET", noun(), "~,/PUNCT", "il/PRON", "dort/VERB"],
                [*start, f"{rng.randint(1, 99)} {rng.randint(100, 999)}/NUM", noun("s")],
                [f"{verb}ezle={verb}ez/VERB+le/PRON", "vite/ADV"],
                [f"{verb}ony={verb}ons/VERB+y/PRON", "vite/ADV"],
                ["M./NOUN", f"{verb}/PROPN", "dort/VERB"],
            ]
        ) + [rng.choice(["~./PUNCT", "~./PUNCT", "~!/PUNCT"])]

    return [sentence() for _ in range(size)]


def unspaced(size, seed=0):
    """Thai letters, without spaces between words."""
    rng = random.Random(0)
    letters = [chr(code) for code in range(0xE01, 0xE2E)]
    words = ["".join(rng.choices(letters, k=rng.randint(2, 5))) for _ in range(60)]
    rng.seed(seed)
    return [
        [f"{'~' * bool(i)}{word}/NOUN" for i, word in enumerate(rng.choices(words, k=6))]
        for _ in range(size)
    ]


def write_treebank(path, sentences):
    lines = []
    for tokens in sentences:
        number = 1
        for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
            misc = "SpaceAfter=No" if following.startswith("~") else "_"
            form, _, words = token.removeprefix("~").rpartition("=")
            words = [word.rsplit("/", 1) for word in words.split("+")]
            if form:
                lines.append(
                    f"{number}-{number + len(words) - 1}\t{form}" + "\t_" * 7 + f"\t{misc}"
                )
                misc = "_"
            for word, pos in words:
                tree = f"{int(number > 1)}\t{'dep' if number > 1 else 'root'}"
                lines.append(f"{number}\t{word}\t{word.lower()}\t{pos}\t_\t_\t{tree}\t_\t{misc}")
                number += 1
        lines.append("")
    path.write_text("\n".join([*lines, ""]), "utf-8")
    return path


def blank(lang="xx", **settings):
    tokenizer = {"@tokenizers": "spacy_fstag.Tokenizer.v1", **settings}
    return spacy.blank(lang, config={"nlp": {"tokenizer": tokenizer}})


def tokenizer_of(path, lang="xx", **settings):
    """A pipeline that has only a tokenizer, trained on this corpus."""
    nlp = blank(lang)
    nlp.config["initialize"]["tokenizer"] = {key: str(value) for key, value in settings.items()}
    nlp.initialize(lambda: create_corpus(path)(nlp))
    return nlp


def words_of(doc):
    return [token.text for token in doc]


def sentences_of(doc):
    return [sentence.text.strip() for sentence in doc.sents]


def score_pipeline(nlp, sentences):
    """All the measures of `score_raw`, even those of a column that the corpus lacks."""
    return score_raw(sentences, run_on_text(nlp, sentences).predicted)
