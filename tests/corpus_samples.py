"""Small corpora with the awkward cases, and the ways in which people save them."""

import csv
import io

CONLLU = """\
# newpar
# text = I don't kno, "#"
1 I I PRON PRP Case=Nom 4 nsubj _ _
2-3 don't _ _ _ _ _ _ _ _
2 do do AUX VBP _ 4 aux _ _
3 n't not PART RB _ 4 advmod _ _
4 kno know VERB VB Typo=Yes 0 root _ CorrectForm=know|SpaceAfter=No
4.1 it it PRON PRP _ _ _ 4:obj _
5 , , PUNCT , _ 4 punct _ _
6 " " PUNCT `` _ 7 punct _ SpaceAfter=No
7 # # SYM # _ 4 obj _ _

1-2 dalla _ _ _ _ _ _ _ SpaceAfter=No
1 da _ _ _ _ _ _ _ _
2 la la DET RD _ _ _ _ _
3 _ _ SYM ! Typo=Yes _ _ _ _

"""
CONLLU = "\n".join(x if x[:1] == "#" else x.replace(" ", "\t") for x in CONLLU.split("\n"))
TWO_COLUMNS = 'I\tPRP\nsay\t_\n,\t,\n"\t``\n\n#\t#\n;\t:\nword\tNN\n'
TEXT = "The cat sleeps.  It isn't\nhere.\n\nA café\topens at 9.\n"
JSONL = """\
{"id": "a", "text": " The cat sleeps.\\n\\nTime flies. ", "year": 1999}
{"words": ["Time", " ", "flies", "Go"], "sent_starts": [true, false, false, true]}
{"text": ""}
"A bird sings."
"""


def spreadsheet(content, **dialect):
    stream = io.StringIO()
    rows = [line.split("\t") for line in content.splitlines()]
    width = max(map(len, rows))
    writer = csv.writer(stream, lineterminator="\n", **dialect)
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return stream.getvalue()


SAVED_AS = {
    "clean": lambda x: x,
    "no last newline": str.rstrip,
    "extra blank lines": lambda x: "\n\n" + x.replace("\n\n", "\n \n\t\t\n\n") + "\n\n",
    "one space": lambda x: x.replace("\t", " "),
    "four spaces": lambda x: x.replace("\t", "    "),
    "some spaces": lambda x: x.replace("I\t", "I "),
    "padded": lambda x: x.replace("\t", " \t ").replace("\n", " \n"),
    "doubled tabs": lambda x: x.replace("\t", "\t\t"),
    "trailing tabs": lambda x: x.replace("\n", "\t\n"),
    "title": lambda x: "My corpus, version 2\n\n" + x,
    "title of one word": lambda x: "Corpus\n\n" + x,
    "title with a year": lambda x: "2024 training data\n" + x,
    "title in a sheet": lambda x: spreadsheet("My corpus\n" + x),
    "title in a sheet with tabs": lambda x: spreadsheet("My corpus\n" + x, delimiter="\t"),
    "title and spaces": lambda x: "My little corpus\n" + x.replace("\t", " "),
    "comment": lambda x: "# made by a script\n" + x,
    "commas": spreadsheet,
    "semicolons": lambda x: spreadsheet(x, delimiter=";"),
    "tabs of a sheet": lambda x: spreadsheet(x, delimiter="\t"),
    "all quoted": lambda x: spreadsheet(x, delimiter="\t", quoting=csv.QUOTE_ALL),
}


def _tagged(row, first="", between="\n"):
    """Two sentences, whose rows are filled in from number, word, tag, lemma and sentence."""
    sentences = ["The/DT cats/NNS cost/VBP #/# ./.", "Add/VB 1/2/CD ./."]
    blocks = []
    for s, sentence in enumerate(sentences, 1):
        pairs = enumerate((token.rsplit("/", 1) for token in sentence.split()), 1)
        rows = (row.format(n=n, w=w, t=t, l=w.lower().rstrip("s"), s=s) for n, (w, t) in pairs)
        blocks.append("".join(rows) + between)
    return first + "".join(blocks)


NUMBERED = _tagged("{n}\t{w}\t{t}\n")
TAGGED_AS = {
    "numbered": NUMBERED,
    "numbered without gaps": _tagged("{n}\t{w}\t{t}\n", between=""),
    "numbered twice": _tagged("s{s}\t{n}\t{w}\t{t}\n", between=""),
    "CoNLL-2000": _tagged("{w} {t} B-NP\n"),
    "CoNLL-2003": _tagged("{w}\t{t}\tI-NP\tO\n", "-DOCSTART-\t-X-\t-X-\tO\n\n"),
    "CoNLL-2009": _tagged("{n}\t{w}\t{l}\t{l}\t{t}\t{t}\t_\t_\t0\t0\tROOT\tROOT\t_\t_\n"),
    "with lemmas": _tagged("{w}\t{t}\t{l}\n"),
    "lemmas first": _tagged("{w} {l} {t} I-NC O\n"),
    "header": _tagged("Sentence: {s},I-per,{w},{t}\n", "Sentence #,Tag,Word,POS\n", ""),
    "tag first": _tagged("{t}\t{w}\n", "tag\tword\n"),
    "Plus": _tagged("{w}\tO\t{t}\n", "# global.columns = FORM NER XPOS\n"),
    "word/TAG": _tagged("{w}/{t} "),
    "word_TAG": _tagged("{w}_{t} "),
    "word/TAG in a column": _tagged("{w}/{t}\n"),
}
