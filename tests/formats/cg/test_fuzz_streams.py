"""A damaged stream is disambiguated or refused."""

from contextlib import suppress

import pytest
from rule_support import mutations, sample_tagger

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.cg.streams import open_stream
from spacy_fstag.rules.pruning.stream import StreamPass
from spacy_fstag.rules.syntax.parser import parse_grammar
from spacy_fstag.tagging.disambiguation import ReadingChooser

CG = '"<the>" x\n\t"the" DT\n"<dog>"\n\t"dog" NN\n\t\t"x" y\n\t"dog" VB\n<STREAMCMD:FLUSH>\n' * 2
APERTIUM = "[x]^the/the<DT>$ ^dog/dog<NN>/do<VB>+g<RP># x/dog<NNS>$ ^\\//*\\/$\n" * 2
PIECES = [*'"<>^$/\\[]+# \t\n\r', "\u2028", "é", '"<', '>"']


@pytest.mark.parametrize("text", [CG, APERTIUM], ids=["cg", "apertium"])
def test_damaged_streams(text, tmp_path):
    grammar, survivors = parse_grammar("REMOVE (NNS) IF (-1 (DT)) ;", "g"), 0
    for mutated in mutations(text, PIECES, 200):
        (tmp_path / "stream").write_bytes(mutated.encode())
        with suppress(FormatError):
            stream_format, items = open_stream(tmp_path / "stream")
            finish = ReadingChooser(sample_tagger(), grammar, stream_format)
            written = "".join(StreamPass(grammar, stream_format, "stream").run(items, finish))
            assert len(written) <= len(mutated) + 1
            survivors += 1
    assert survivors > 50
