"""A teacher made of spaCy's own parts and a few rules, and made-up text for it to label."""

import random

import spacy
from spacy.language import Language

NOUNS = ["baker", "river", "letter", "garden", "window", "ticket", "doctor", "market", "cat"]
VERBS = ["paint", "visit", "watch", "clean", "open", "want"]
NAMES = ["Anna", "Boris", "Carla", "Deniz", "Emeka"]
_CLASSES = {"DT": "DET", "NN": "NOUN", "NNS": "NOUN", "NNP": "PROPN", "VBD": "VERB", "VB": "VERB"}
_CLASSES |= {"RB": "PART", "IN": "ADP", "CD": "NUM", "JJ": "ADJ", ".": "PUNCT"}
_CLOSED = {"the": "DT", "a": "DT", "near": "IN", "n't": "RB", "did": "VBD", "old": "JJ"}

labelled = []  # every text that the teacher has seen in this process


def _tag(token):
    if token.lower_ in _CLOSED or not token.is_alpha:
        return _CLOSED.get(token.lower_) or ("CD" if token.like_num else ".")
    if token.is_title:
        return "NNP"
    if token.text in VERBS:
        return "VB"
    return "VBD" if token.text.endswith("ed") else "NNS" if token.text.endswith("s") else "NN"


@Language.component("toy_tagger")
def toy_tagger(doc):
    labelled.append(doc.text)
    if "BOOM" in doc.text:
        raise RuntimeError("the teacher\nbroke")
    for token in doc:
        token.tag_ = tag = _tag(token)
        token.pos_ = _CLASSES[tag]
        token.set_morph("Number=Plur" if tag == "NNS" else "")
        token.lemma_ = token.lower_.removesuffix({"NNS": "s", "VBD": "ed"}.get(tag, ""))
    return doc


@Language.component("toy_parser")
def toy_parser(doc):
    for sentence in list(doc.sents):
        root, noun = sentence[-1], None
        for token in reversed(sentence):
            noun = token if token.pos_ in ("NOUN", "PROPN") else noun
            is_modifier = token.pos_ in ("DET", "ADJ", "NUM") and noun is not None
            token.head = noun if is_modifier else root
            token.dep_ = "ROOT" if token == root else "dobj" if token == noun else "dep"
    return doc


def toy_teacher():
    nlp = spacy.blank("en")
    nlp.meta.update(name="toy", version="1.2.0", license="CC BY-NC 4.0")
    for name in "sentencizer", "toy_tagger", "toy_parser":
        nlp.add_pipe(name)
    pattern = [{"TAG": "NNP"}]
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PERSON", "pattern": pattern}])
    return nlp


def paragraphs(count, seed=0):
    """Of about twenty words each."""
    choose = random.Random(seed).choice

    def word():
        return "".join(choose("bdfgklmnprtv") + choose("aiou") for _ in range(3))

    def sentence():
        subject = choose([choose(NAMES), word().title(), f"The {choose(NOUNS)}"])
        verb = choose([f"{choose(VERBS)}ed", f"didn't {choose(VERBS)}", f"{word()}ned"])
        noun = choose([choose(NOUNS), choose(NOUNS), word()])
        thing = choose([f"the old {noun}", f"{choose(range(2, 30))} {noun}s", f"a {noun}"])
        place = choose(["", f" near the {choose(NOUNS)}", f" near the {choose(NOUNS)}-room"])
        return f"{subject} {verb} {thing}{place}{choose('..!')}"

    return [" ".join(sentence() for _ in range(3)) for _ in range(count)]


def write_text(path, texts):
    path.write_text("\n\n".join(texts) + "\n", "utf-8")
    return path
