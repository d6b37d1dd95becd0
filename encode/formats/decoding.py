"""`encode decode`: a file that we wrote, and another solver's answer to it."""

from __future__ import annotations

from encode.formats import dimacs, mip_answers, opb_answers
from encode.formats.solver_output import Decoded
from encode.formats.source import Source

_MOST_BYTES = 4 << 30  # what the default size limit can write, several times over


def decode(written_path: str, answer_path: str) -> Decoded:
    written, answer = Source(written_path, limit=_MOST_BYTES), Source(answer_path)
    if opb_answers.HEADER.match(written.text):
        return opb_answers.decode(written, answer)
    starts_with_a_mip_comment = written.text[:100].lstrip().startswith(("\\", "*"))
    read = mip_answers.decode if starts_with_a_mip_comment else dimacs.decode
    return read(written, answer)
