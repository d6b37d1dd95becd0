"""Each constraint of XCSP3-core beside ACE, and `--competition` before XCSP3's own checker."""

import lzma
import re
import shutil
import subprocess
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import pytest

from encode import count, read
from tests.support import PATIENCE, data, run, slow

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
needs_java = pytest.mark.skipif(not shutil.which("java"), reason="ACE needs Java")

X = "<list>x[]</list>"
ARCS = "(r,0,a)(r,1,b)(a,1,c)(a,2,d)(b,0,c)(b,3,c)(c,2,e)(d,0,e)(d,1,e)(e,3,t)(e,0,t)"
ARCS = f"<transitions>{ARCS}</transitions>"
FLAT = "<origins>(x[0],x[1])(x[2],x[3])</origins><lengths>(0,4)(4,4)</lengths></noOverlap>"
ITEMS = f"<binPacking>{X}<sizes>2 3 1 4</sizes>"
BOXES = "<origins>(x[0],x[1])(x[2],x[3])(y[0],y[1])</origins>"
TASKS = "<cumulative><origins>x[]</origins>"
CONSTRAINTS = {
    "allDifferent": "<allDifferent>x[]</allDifferent>",
    "allDifferent-except": f"<allDifferent>{X}<except>0</except></allDifferent>",
    "allDifferent-lists": "<allDifferent><list>x[0..1]</list><list>x[2..3]</list></allDifferent>",
    "allDifferent-matrix": "<allDifferent><matrix>(x[0],x[1])(x[2],x[3])</matrix></allDifferent>",
    "allEqual": "<allEqual>x[]</allEqual>",
    "allEqual-except": f"<allEqual>{X}<except>0</except></allEqual>",
    "binPacking": f"{ITEMS}<condition>(le,5)</condition></binPacking>",
    "binPacking-limits": f"{ITEMS}<limits>5 3 4 2</limits></binPacking>",
    "binPacking-loads": f"<binPacking>{X}<sizes>1 1 1 2</sizes><loads>y[]</loads></binPacking>",
    "cardinality": f"<cardinality>{X}<values>0 2</values><occurs>1..2 0..1</occurs></cardinality>",
    "channel": "<channel><list>x[]</list><list>y[]</list></channel>",
    "circuit": "<circuit>x[]</circuit>",
    "clause": "<clause>b[0] not(b[1]) b[2]</clause>",
    "count": f"<count>{X}<values>1 2</values><condition>(eq,y[0])</condition></count>",
    "cumulative": f"{TASKS}<lengths>2 1 2 1</lengths><heights>1 2 2 1</heights>"
    "<condition>(le,3)</condition></cumulative>",
    "cumulative-variable": f"{TASKS}<lengths>2 1 2 1</lengths><heights>y[]</heights>"
    "<condition>(le,2)</condition></cumulative>",
    "element": f"<element>{X}<index>y[0]</index><value>y[1]</value></element>",
    "extension": f"<extension>{X}<supports>(0,*,1,2)(3,3,*,*)</supports></extension>",
    "instantiation": "<instantiation><list>x[0..1]</list><values>2 3</values></instantiation>",
    "intension": "<intension>eq(add(x[0],mul(x[1],x[2])),dist(x[3],y[0]))</intension>",
    "knapsack": f"<knapsack>{X}<weights>2 3 1 4</weights><condition>(le,9)</condition>"
    "<profits>3 1 2 5</profits><condition>(ge,10)</condition></knapsack>",
    "lex": "<lex><list>x[0..1]</list><list>x[2..3]</list><operator>lt</operator></lex>",
    "maximum": f"<maximum>{X}<condition>(eq,y[0])</condition></maximum>",
    "mdd": f"<mdd>{X}{ARCS}</mdd>",
    "minimum": f"<minimum>{X}<condition>(gt,y[0])</condition></minimum>",
    "noOverlap": "<noOverlap><origins>x[0..2]</origins><lengths>1 2 1</lengths></noOverlap>",
    "noOverlap-boxes": f"<noOverlap>{BOXES}<lengths>(2,1)(1,3)(2,2)</lengths></noOverlap>",
    "nValues": f"<nValues>{X}<condition>(le,2)</condition></nValues>",
    "ordered": f"<ordered>{X}<lengths>0 1 0</lengths><operator>le</operator></ordered>",
    "precedence": "<precedence>x[]</precedence>",
    "precedence-values": f"<precedence>{X}<values>2 0 3</values></precedence>",
    "precedence-covered": f'<precedence>{X}<values covered="true">2 0</values></precedence>',
    "regular": f"<regular>{X}{ARCS}<start>r</start><final>t</final></regular>",
    "slide": f'<slide circular="true">{X}<intension>ne(%0,%1)</intension></slide>',
    "sum": f"<sum>{X}<coeffs>1 -2 3 1</coeffs><condition>(in,2..4)</condition></sum>",
}


def jar():
    return next(Path(find_spec("pycsp3").origin).parent.glob("solvers/ace/*.jar"))


def java(*words, **options):
    words = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", jar(), *map(str, words)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, **options)
    return re.sub(r"\x1b\[\d+m", "", done.stdout)


def saved(folder, constraint):
    """ACE leaves out a variable that is in no constraint, as we do with the cells of an array."""
    (path := folder / "m.xml").write_text(
        '<instance format="XCSP3" type="CSP"><variables><array id="x" size="[4]">0..3</array>'
        '<array id="y" size="[4]">0..3</array><array id="b" size="[3]">0 1</array></variables>'
        f"<constraints>{constraint}</constraints></instance>"
    )
    return path


def count_of_ace(name):
    lines = Path(__file__).with_name("counts_of_ace.tsv").read_text().splitlines()
    return int(dict(map(str.split, lines))[name])


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_the_number_of_solutions_is_aces(tmp_path, name):
    assert count(read(saved(tmp_path, CONSTRAINTS[name]))).count == count_of_ace(name) > 0


@slow
@needs_java
@pytest.mark.parametrize("name", CONSTRAINTS)
def test_ace_gives_the_counts_that_are_on_file(tmp_path, name):
    path = saved(tmp_path, CONSTRAINTS[name])
    said = java("main.Head", path, "-s=all", "-v=0", "-xe=true", "-r_c=1000000000")
    assert "COMPLETE EXPLORATION" in said and "INCOMPLETE" not in said
    # ACE gives a solution twice where its own auxiliary variables differ.
    expected = {values.strip() for values in re.findall(r"<values>(.*?)</values>", said)}
    assert len(expected) == count_of_ace(name)


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        # Each of the 4 bins that is used holds 2 items: 6 pairs of bins, and 6 ways to fill them.
        (f"<binPacking>{X}<sizes>1x4</sizes><condition>(eq,2)</condition></binPacking>", 36),
        # Bin 2 holds the 4, or the 3 and the 1. Bin 3 is empty, and the rest go to 0 or 1.
        (f'{ITEMS}<conditions startIndex="2">(eq,4)(lt,1)</conditions></binPacking>', 8 + 4),
        (
            f"<knapsack>{X}<weights>1x4</weights><profits>1x4</profits><limit>1</limit>"
            "<condition>(ge,1)</condition></knapsack>",
            4,
        ),
        # 6 pairs of values, in 14 ways each. ACE 2.6 also takes 3, 3, 3, 3.
        (f"<nValues>{X}<condition>(eq,2)</condition></nValues>", 84),
        (f"<noOverlap>{FLAT}", 256),
        (f'<noOverlap zeroIgnored="false">{FLAT}', 10 * 16),  # where x[0] <= x[2]
    ],
)
def test_variants_that_ace_does_not_count(tmp_path, constraint, expected):
    assert count(read(saved(tmp_path, constraint))).count == expected


@needs_java
@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("scheduling/SchedulingFS-SchedulingFS-Taillard-os-04-04-0.xml.lzma", "OPTIMUM FOUND"),
        ("scheduling/VesselLoading-VesselLoading-inst1.xml.lzma", "SATISFIABLE"),
        ("xcsp3/Allergy.xml", "SATISFIABLE"),
    ],
)
def test_xcsp3s_checker_accepts_the_competitions_lines(tmp_path, name, verdict):
    text, path = data(name).read_bytes(), tmp_path / "m.xml"
    path.write_bytes(lzma.decompress(text) if name.endswith("lzma") else text)
    said = run("solve", path, "--competition").stdout
    lines = said.splitlines()
    assert {line[:2] for line in lines} <= {"o ", "s ", "v "} and lines[-2] == f"s {verdict}"
    checker = "org.xcsp.parser.callbacks.SolutionChecker", path
    assert java(*checker, input=lines[-1][2:]).splitlines()[-1].startswith("OK")
    if verdict == "OPTIMUM FOUND":
        assert f'cost="{lines[-3][2:]}"' in lines[-1]
        assert "OK" not in java(*checker, input=lines[-1][2:].replace('cost="', 'cost="1'))


def test_the_competitions_other_verdicts(tmp_path):
    pigeons = "<allDifferent>x[] y[0]</allDifferent>"
    for constraint, verdict, status in (
        (pigeons, "UNSATISFIABLE", 0),
        ("<flow/>", "UNSUPPORTED", 2),
    ):
        finished = run("solve", saved(tmp_path, constraint), "--competition")
        assert (finished.stdout, finished.returncode) == (f"s {verdict}\n", status)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("in,0..3", lambda load: load <= 3),
        ("in,{0,1,3}", lambda load: load in (0, 1, 3)),
        ("notin,2..3", lambda load: load not in (2, 3)),
        ("ne,2", lambda load: load != 2),
        ("ge,1", lambda load: load >= 1),
        ("gt,-1", lambda load: True),
    ],
)
def test_a_cumulative_meets_its_condition_at_all_times(tmp_path, condition, holds):
    tasks = f"{TASKS}<lengths>2 1 2 1</lengths><heights>1 2 2 1</heights>"
    model = read(saved(tmp_path, f"{tasks}<condition>({condition})</condition></cumulative>"))

    def load(starts, time):
        return sum(h for s, d, h in zip(starts, (2, 1, 2, 1), (1, 2, 2, 1)) if s <= time < s + d)

    every = product(range(4), repeat=4)
    assert count(model).count == sum(all(holds(load(x, t)) for t in range(7)) for x in every)


@pytest.mark.parametrize(
    ("rows", "holds"),
    [
        (
            "(≥2,*,1,*)(0,1..2,≠0,≤0)",
            lambda a, b, c, d: (a >= 2 and c == 1) or (a == d == 0 < c and 0 < b < 3),
        ),
        ("({0,3},∁{1,2},∁1..2,﹥1)", lambda a, b, c, d: {a, b, c} <= {0, 3} and d > 1),
        ("(c1+1,*,﹤c0-c1,≠c2)", lambda a, b, c, d: a == b + 1 and c < a - b and d != c),
    ],
)
def test_hybrid_tables(tmp_path, rows, holds):
    matching = sum(holds(*x) for x in product(range(4), repeat=4))
    for tag, expected in (("supports", matching), ("conflicts", 256 - matching)):
        table = f'<extension type="hybrid-2">{X}<{tag}>{rows}</{tag}></extension>'
        assert count(read(saved(tmp_path, table))).count == expected
