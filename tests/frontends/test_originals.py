"""A slip in a front end's translation is caught by the constraint as its file states it."""

import pytest

from encode import SolverError, count, read
from encode.model import library

XCSP3 = """<instance format="XCSP3" type="CSP">
<variables><array id="x" size="[4]"> 0..1 </array></variables>
<constraints>{}</constraints></instance>"""
FLATZINC = """var 1..2: a; var 1..2: b; var 1..2: c; var 1..2: d;
constraint {};
solve satisfy;"""


def counted(folder, constraint):
    path = folder / ("m.xml" if constraint.startswith("<") else "m.fzn")
    path.write_text((XCSP3 if constraint.startswith("<") else FLATZINC).format(constraint))
    return count(read(path)).count


@pytest.mark.parametrize(
    ("constraint", "solutions", "helper", "slip", "place"),
    [
        (
            "<lex><list>x[0..1]</list><list>x[2..3]</list><operator>lt</operator></lex>",
            *(6, "lexicographic", 1, "<lex> on line 3"),
        ),
        (
            "<channel><list>x[0..1]</list><list>x[2..3]</list></channel>",
            *(2, "channel", [], "<channel> on line 3"),
        ),
        ("encode_inverse([a, b], [c, d], 1, 1)", 2, "channel", [], "encode_inverse on line 2"),
        ("fzn_global_cardinality([a, b, c, d], [1], [1])", 4, "cardinality", [], "ity on line 2"),
    ],
)
def test_a_slip_is_caught(tmp_path, monkeypatch, constraint, solutions, helper, slip, place):
    assert counted(tmp_path, constraint) == solutions
    monkeypatch.setattr(library, helper, lambda *_, **__: slip)
    with pytest.raises(SolverError, match=place):
        counted(tmp_path, constraint)


def test_a_division_by_zero_makes_a_global_false(tmp_path):
    listed = "<list>div(x[0],x[1]) x[2] x[3]</list><values>1</values>"
    assert counted(tmp_path, f"<count>{listed}<condition>(eq,0)</condition></count>") == 1
