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
    "title and spaces": lambda x: "My little corpus\n" + x.replace("\t", " "),
    "comment": lambda x: "# made by a script\n" + x,
    "commas": spreadsheet,
    "semicolons": lambda x: spreadsheet(x, delimiter=";"),
    "tabs of a sheet": lambda x: spreadsheet(x, delimiter="\t"),
    "all quoted": lambda x: spreadsheet(x, delimiter="\t", quoting=csv.QUOTE_ALL),
}
