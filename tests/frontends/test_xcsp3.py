import os
from itertools import product

import pytest

from encode import InputError, check, count, read, solve, solve_all
from encode.flatten import flatten
from tests import support

XYZ = '<array id="x" size="[3]"> -2..2 </array>'


def load(folder, constraints, variables=XYZ, rest="", head=""):
    path = folder / "m.xml"
    path.write_text(
        f'{head}<instance format="XCSP3" type="CSP">\n<variables>{variables}</variables>\n'
        f"<constraints>{constraints}</constraints>{rest}</instance>"
    )
    return read(path)


def intension(text):
    return f"<intension>{text}</intension>"


def tag(name, **parts):
    inside = "".join(f"<{k.rstrip('_')}>{text}</{k.rstrip('_')}>" for k, text in parts.items())
    return f"<{name}>{inside}</{name}>"


def total(condition, terms="x[]", coeffs=""):
    coeffs = coeffs and f"<coeffs>{coeffs}</coeffs>"
    return f"<sum><list>{terms}</list>{coeffs}<condition>{condition}</condition></sum>"


@pytest.mark.parametrize(
    ("constraint", "meaning"),
    [
        ("<allDifferent><list>x[] 0</list></allDifferent>", lambda *v: len({*v, 0}) == 4),
        (
            "<allDifferent>add(x[0], 1) abs(x[1]) x[2]</allDifferent>",
            lambda a, b, c: len({a + 1, abs(b), c}) == 3,
        ),
        (
            "<allDifferent><matrix>(x[0],x[1]) (x[2],1)</matrix></allDifferent>",
            lambda a, b, c: a not in (b, c) and 1 not in (b, c),
        ),
        (
            "<allDifferent><list>x[0..1]</list><list>x[1..2]</list></allDifferent>",
            lambda a, b, c: (a, b) != (b, c),
        ),
        (
            "<instantiation><list>x[]</list><values>-1x2 2</values></instantiation>",
            lambda *v: v == (-1, -1, 2),
        ),
        (
            "<ordered><list>x[]</list><lengths>2 0</lengths><operator>le</operator></ordered>",
            lambda a, b, c: a + 2 <= b <= c,
        ),
        ('<ordered case="strictlyDecreasing">x[]</ordered>', lambda a, b, c: a > b > c),
        (total("(gt,x[2])", "x[0..1]", "2 -3"), lambda a, b, c: 2 * a - 3 * b > c),
        (total("(in,1..2)"), lambda *v: sum(v) in (1, 2)),
        (total("(in,{-1,3})"), lambda *v: sum(v) in (-1, 3)),
        (total("(notin,-3..2)"), lambda *v: not -3 <= sum(v) <= 2),
        (total("(eq,2)", "x[0] gt(x[1],0)", "x[2] 2"), lambda a, b, c: a * c + 2 * (b > 0) == 2),
        (intension("eq(div(x[0],x[1]),x[2])"), lambda a, b, c: b and int(a / b) == c),
        (intension("eq(mod(x[0],2),x[1],x[2])"), lambda a, b, c: a - 2 * int(a / 2) == b == c),
        (intension("ne(x[0],x[1],x[2])"), lambda *v: len(set(v)) == 3),
        (intension("le(mul(2,sub(x[0],x[1])),neg(x[2]))"), lambda a, b, c: 2 * (a - b) <= -c),
        (
            intension("or(eq(x[1],0),eq(div(x[0],x[1]),x[2]))"),
            lambda a, b, c: b == 0 or int(a / b) == c,
        ),
        (
            intension("and(notin(x[0],set(1,x[1])),lt(if(ge(x[1],0),sqr(x[1]),x[2]),1))"),
            lambda a, b, c: a not in (1, b) and (b * b if b >= 0 else c) < 1,
        ),
        (
            f"<block><group>{total('(eq,%0)', '%...')}<args>1 x[]</args></group></block>",
            lambda *v: sum(v) == 1,
        ),
        (intension("not(eq(div(x[0],x[1]),x[2]))"), lambda a, b, c: not b or int(a / b) != c),
        (
            tag("allDifferent", list="x[]", except_="0 1"),
            lambda *v: all(v.count(k) < 2 for k in (-2, -1, 2)),
        ),
        (tag("allEqual", list="x[]"), lambda *v: len(set(v)) == 1),
        (
            tag("extension", list="x[]", supports="(0,*,1)(2,2,2)"),
            lambda a, b, c: (a, c) == (0, 1) or a == b == c == 2,
        ),
        (
            tag("extension", list="x[]", conflicts="(0,*,1)(2,2,2)"),
            lambda a, b, c: (a, c) != (0, 1) and (a, b, c) != (2, 2, 2),
        ),
        (
            tag("extension", list="x[0] x[] ", supports="(0,0,1,2)(1,2,0,0)"),
            lambda *v: v == (0, 1, 2),
        ),
        (
            tag("element", list="x[1] 2 x[2]", index="x[0]", value="x[2]"),
            lambda a, b, c: a >= 0 and (b, 2, c)[a] == c,
        ),
        (tag("element", list="x[0..1]", value="x[2]"), lambda a, b, c: c in (a, b)),
        (
            "<element><list startIndex='-1'>2 x[2]</list><index>x[0]</index>"
            "<condition>(gt,x[1])</condition></element>",
            lambda a, b, c: a in (-1, 0) and (2, c)[a + 1] > b,
        ),
        (
            tag("element", matrix="(1,2,0)(x[2],-1,0)", index="x[0] x[1]", value="x[2]"),
            lambda a, b, c: a in (0, 1) and b >= 0 and ((1, 2, 0), (c, -1, 0))[a][b] == c,
        ),
        (
            tag("cardinality", list="x[0..1] 1", values="0 1 2", occurs="0..1 x[2] 1"),
            lambda a, b, c: [a, b].count(2) == 1 and [a, b, 1].count(1) == c,
        ),
        (
            "<cardinality><list>x[]</list><values closed='true'>0 1</values>"
            "<occurs>1..3 0..2</occurs></cardinality>",
            lambda *v: set(v) <= {0, 1} and 0 in v,
        ),
        (
            tag("count", list="x[0..1]", values="1 x[2]", condition="(eq,1)"),
            lambda a, b, c: (a in (1, c)) != (b in (1, c)),
        ),
        (
            tag("nValues", list="x[]", except_="0", condition="(eq,2)"),
            lambda *v: len(set(v) - {0}) == 2,
        ),
        (tag("minimum", list="x[0..1]", condition="(lt,x[2])"), lambda a, b, c: min(a, b) < c),
        (tag("maximum", list="x[]", condition="(notin,{0,2})"), lambda *v: max(v) not in (0, 2)),
        (
            tag("channel", list="x[]"),
            lambda *v: min(v) >= 0 and all(v[v[k]] == k for k in range(3)),
        ),
        (
            tag("channel", list="x[0..1]", value="x[2]"),
            lambda a, b, c: c in (0, 1) and (a == 1, b == 1) == (c == 0, c == 1),
        ),
        (
            "<channel><list>x[0]</list><list>x[1..2]</list></channel>",
            lambda a, b, c: a in (0, 1) and (b, c)[a] == 0,
        ),
        (
            "<lex><list>x[0..1]</list><list>x[2] 0</list><operator>gt</operator></lex>",
            lambda a, b, c: (a, b) > (c, 0),
        ),
        (
            tag("lex", matrix="(x[0],x[1])(x[2],0)", operator="le"),
            lambda a, b, c: (a, b) <= (c, 0) and (a, c) <= (b, 0),
        ),
        (
            f"<slide><list>x[]</list>{intension('lt(%0,add(%1,2))')}</slide>",
            lambda a, b, c: a < b + 2 and b < c + 2,
        ),
        (
            f"<slide circular='true'><list>x[]</list>{intension('ne(%0,%1)')}</slide>",
            lambda *v: len(set(v)) == 3,
        ),
        (
            tag(
                "regular",
                list="x[]",
                transitions="(a,0,a)(a,1,b)(a,1,a)(b,2,c)",
                start="a",
                final="c",
            ),
            lambda a, b, c: a in (0, 1) and (b, c) == (1, 2),
        ),
        (tag("circuit", list="x[]"), lambda *v: sorted(v) == [0, 1, 2] and v != (0, 1, 2)),
        (tag("circuit", list="x[]", size="3"), lambda *v: v in ((1, 2, 0), (2, 0, 1))),
    ],
)
def test_constraints_mean_what_the_specification_says(tmp_path, constraint, meaning):
    model = load(tmp_path, constraint)
    result = solve_all(model)
    assert support.as_tuples(result) == {v for v in product(range(-2, 3), repeat=3) if meaning(*v)}
    assert check(model, result)
    model.save(tmp_path / "m.json")
    assert support.brute_force(read(tmp_path / "m.json")) == support.as_tuples(result)


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        ('<maximize type="sum"><list>x[]</list><coeffs>1 2 -1</coeffs></maximize>', 7),
        ('<minimize type="maximum">x[]</minimize>', 0),
        ('<maximize type="minimum">x[0] add(x[1],5)</maximize>', 2),
        ("<minimize>add(mul(x[0],x[1]),10)</minimize>", 6),
        ('<minimize type="nValues">x[] 0 7</minimize>', 4),
        ("<maximize>x[1]</maximize>", 2),
    ],
)
def test_objectives(tmp_path, objective, best):
    rest = f"<objectives>{objective}</objectives>"
    assert solve(load(tmp_path, "<allDifferent>x[]</allDifferent>", rest=rest)).objective == best


@pytest.mark.parametrize(
    ("constraint", "meaning"),
    [
        (
            "<noOverlap><origins>x[0] x[1]</origins><lengths>2 x[2]</lengths></noOverlap>",
            lambda a, b, c: c == 0 or (c > 0 and (a + 2 <= b or b + c <= a)),
        ),
        (
            '<noOverlap zeroIgnored="false"><origins>x[0] x[1]</origins>'
            "<lengths>2 x[2]</lengths></noOverlap>",
            lambda a, b, c: c >= 0 and (a + 2 <= b or b + c <= a),
        ),
        (
            "<cumulative><origins>x[]</origins><lengths>2 2 1</lengths><heights>1 1 2</heights>"
            "<condition>(lt,3)</condition></cumulative>",
            lambda a, b, c: c not in (a, a + 1, b, b + 1),
        ),
    ],
)
def test_tasks(tmp_path, constraint, meaning):
    expected = {point for point in product(range(-2, 3), repeat=3) if meaning(*point)}
    assert support.as_tuples(solve_all(load(tmp_path, constraint))) == expected


def test_mixed_domains_and_symbols(tmp_path):
    variables = (
        '<array id="x" size="[3]"><domain for="x[1]">5</domain><domain for="others">1 5</domain>'
        '</array><var id="c" type="symbolic">red blue</var><var id="d" as="c"/>'
    )
    constraints = intension("ne(x[0],x[1])") + intension("eq(x[2],5)") + intension("ne(c,red)")
    model = load(tmp_path, constraints + "<allDifferent>c d</allDifferent>", variables)
    assert solve_all(model).solutions == [{"x[0]": 1, "x[1]": 5, "x[2]": 5, "c": 1, "d": 0}]
    assert list(model.style.lines({"c": 1, "d": 0})) == ["c = blue", "d = red"]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"constraints": "<flow>x[]</flow>"}, ":3: unsupported: the constraint <flow>"),
        ({"constraints": "<group><stretch/></group>"}, "<stretch>"),
        (
            {"constraints": "<maximum><list>x[]</list><index>x[0]</index></maximum>"},
            "<index>",
        ),
        ({"constraints": '<allDifferent reifiedBy="b">x[]</allDifferent>'}, "reifiedBy"),
        (
            {
                "constraints": '<slide circular="yes"><list>x[]</list>'
                + intension("lt(%0,%1)")
                + "</slide>"
            },
            "'yes'",
        ),
        ({"constraints": '<group><sum/><args collect="2">x[]</args></group>'}, "collect"),
        ({"constraints": intension("card(x[0])")}, "the operator 'card'"),
        ({"constraints": intension("eq(x[3],1)")}, "outside the array"),
        ({"constraints": intension("not(" * 100_001)}, "nested more than 100,000"),
        ({"constraints": "<block>" * 500}, "nested more than 100"),
        ({"variables": '<var id="r" type="real">1</var>'}, ":2: .*type 'real'"),
        ({"variables": '<array id="x" size="[99999][99999]">1</array>'}, "1,000,000 variables"),
        ({"rest": '<objectives><minimize type="lex">x[]</minimize></objectives>'}, "'lex'"),
        ({"head": '<!DOCTYPE a [<!ENTITY e "x">]>'}, "entity declarations"),
    ],
)
@pytest.mark.filterwarnings("ignore::encode.ModelWarning")
def test_anything_else_is_refused_by_name(tmp_path, parts, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **({"constraints": ""} | parts))


@pytest.mark.parametrize(
    ("name", "solutions"),
    [
        ("annotations", 6),
        ("domain-as", 6),
        ("except", 13),
        ("range-argument", 25),
        ("chained-lt", 1),
        ("star", 2),
        ("alldifferent-lists-except", 34),
    ],
)
def test_forms_that_were_once_refused(name, solutions):
    assert count(read(support.FAULTS / f"{name}.xml")).count == solutions


def test_a_slide_that_collects_more_than_its_template_names_is_refused():
    with pytest.raises(InputError, match="collect"):
        read(support.FAULTS / "slide-collect.xml")


def test_long_lists_and_a_wide_ruler():
    assert solve(read(support.FAULTS / "lists.xml")).status == "satisfiable"
    result = solve(read(support.FAULTS / "wide-ruler.xml"))
    assert (result.status, result.objective) == ("optimal", 11)


# Each of these takes several seconds, so they run only with SLOW=1.
SLOW = (
    "GolombRuler-8",
    "MagicSquare-4",
    "QuadraticAssignment",
    "Eternity",
    "NFractions",
    "v6-8",
    "galaxy",
)


@pytest.mark.parametrize(
    ("name", "answer", "quirks"),
    [
        row
        for folder in ("xcsp3/", "xcsp3-core/", "scheduling/")
        for row in support.manifest(folder)
    ],
)
@pytest.mark.filterwarnings("ignore::encode.ModelWarning")
def test_public_instances_give_their_published_answer(name, answer, quirks):
    if any(part in name for part in SLOW) and not os.environ.get("SLOW"):
        pytest.skip("slow; set SLOW=1")
    model, (kind, _, number) = read(support.data(name)), answer.partition("=")
    if kind == "solutions" and int(number) <= 10_000:
        assert count(model).count == int(number)
    else:
        result = solve(model)
        expected = ("optimal", int(number)) if kind == "optimum" else ("satisfiable", None)
        assert (result.status, result.objective) == expected


@pytest.mark.parametrize(("name", "answer", "quirks"), support.manifest("xcsp3-hard/"))
@pytest.mark.filterwarnings("ignore::encode.ModelWarning")
def test_hard_instances_are_read(name, answer, quirks):
    assert flatten(read(support.data(name))).scopes
