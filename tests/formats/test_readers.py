"""JSON, Toronto, ITC, graphs and squares, and what holds for every reader."""

import gzip
import lzma
import warnings
from random import Random

import pytest

from encode import InputError, ModelWarning, read, solve
from encode.families import ordered
from encode.formats import decoding
from encode.formats.answers import read_answer
from encode.formats.source import Source
from encode.model.saving import dumps
from tests import support
from tests.support import slow
from tests.timetable.test_enrolments import CLEAN, FORMS

SAMPLES = {
    "json": """{
  "variables": {"a": "1..4", "b": [1, 3, 5], "c": "2..3 7"},
  "all_different": [["a", "b"], ["a", "c", 3]],
  "before": [["b", "c"]],
  "linear": [{"terms": {"a": 2, "b": -1}, "op": "<=", "bound": 4}],
  "minimize": "max"
}
""",
    "stu": "0001 0002\n0002 0003 \n\n0003\n",
    "col": "c a path\np edge 4 3\ne 1 2\ne 2 3\ne 3 4\n",
    "pls": "order 3\n 0 -1 -1\n-1 -1 -1\n-1 -1 -1\n",
    "exam": "[Exams:3]\n60, 1, 2\n90, 1\n60, 3\n[Periods:3]\nd, t, 60, 0\nd, t, 90, 0\n"
    "d, t, 60, 0\n[PeriodHardConstraints]\n0, AFTER, 1\n0, EXAM_COINCIDENCE, 2\n",
    "xml": """<?xml version="1.0" encoding="UTF-8"?>
<instance format="XCSP3" type="COP">
<variables> <array id="x" size="[2][2]"> 1..3 </array> <var id="y"> 0 2 </var> </variables>
<constraints> <allDifferent> <matrix> x[][] </matrix> </allDifferent>
<group> <intension> ne(dist(%0,%1),y) </intension> <args> x[0][] </args> </group>
<sum> <list> x[1][] </list> <coeffs> 1x2 </coeffs> <condition> (le,5) </condition> </sum>
</constraints> <objectives> <minimize type="maximum"> x[][] </minimize> </objectives>
</instance>
""",
    "fzn": """array [1..2] of int: w = [1, -1];
var 1..3: x :: output_var; var {1, 3}: y; var bool: b; var 2..4: z :: is_defined_var;
array [1..2] of var int: a :: output_array([1..2]) = [x, y]; % a comment
constraint int_lin_eq(w, [z, x], 1) :: defines_var(z);
constraint fzn_all_different_int([y, z]);
constraint int_le_reif(x, y, b);
constraint array_var_int_element(1, a, x);
solve :: int_search(a, input_order, indomain_min, "complete") minimize z;
""",
}
SOLUTIONS = {"fzn": 5, "json": 6, "stu": 12, "col": 24, "pls": 4, "exam": 1, "xml": 30}
RESAVED = {
    "as it is": lambda text: text.encode(),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "empty lines and padding": lambda text: ("\n " + text.replace("\n", " \t\n\n")).encode(),
    ".gz": lambda text: gzip.compress(text.encode()),
    ".xz": lambda text: lzma.compress(text.encode()),
    ".lzma": lambda text: lzma.compress(text.encode(), lzma.FORMAT_ALONE),
}

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


def load(folder, extension, content, **options):
    path = folder / f"input.{extension}"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    takes_periods = extension.split(".")[0] in ("stu", "col", "csv", "xlsx")
    return read(path, **({"periods": 3} if takes_periods else {}) | options)


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("extension", SAMPLES)
def test_a_resaved_file_gives_the_clean_result(tmp_path, extension, form):
    suffix = form if form.startswith(".") else ""
    model = load(tmp_path, extension + suffix, RESAVED[form](SAMPLES[extension]))
    assert len(support.brute_force(model)) == SOLUTIONS[extension]


@pytest.mark.parametrize(
    ("extension", "old", "new", "message"),
    [
        ("json", '"before"', '"befor"', ":4: unknown key 'befor'; did you mean 'before'"),
        ("json", '"minimize": "max"', '"before": []', ":6: the key 'before' is repeated"),
        ("json", '"c": "2', '"a": "2', ":2: the key 'a' is repeated"),
        ("json", '"c", 3', '"c",\n\n"z"', ":5: no variable is named 'z'"),
        ("json", "[1, 3, 5]", "[1, 3.5]", ":2: variable 'b': a value must be an integer"),
        ("json", "[1, 3, 5]", "[true]", ":2: .*must be an integer"),
        ("json", '"1..4"', '"1-4"', ":2: .*a range like 3..7"),
        ("json", '["b", "c"]', '["b"]', ":4: expected a pair"),
        ("json", '"op": "<=", ', "", ":5: the key 'op' is missing"),
        ("json", '"max"', '"max", "maximize": "min"', ":6: .*not both"),
        ("json", '"max"', '"max",', ":[67]: not valid JSON"),
        ("json", "[1, 3, 5]", "[" * 100_000, ":2: nested more than 50"),
        ("json", "[1, 3, 5]", f"[{'9' * 5000}]", "too many digits"),
        ("stu", "0003 ", "three", ":2: an exam's number must be an integer"),
        ("col", "e 3 4", "e 3 5", r":5: vertices must lie in 1\.\.4"),
        ("col", "e 3 4\n", "", ":2: .*cut short"),
        ("col", "edge 4", "edge 4000000000", ":2: the number of vertices"),
        ("col", "p edge 4 3\n", "", ":2: expected the header"),
        ("pls", " 0 ", " 3 ", r":2: 3 is neither in 0\.\.2"),
        ("pls", "order 3", "order 4", ":4: expected 4 rows"),
        ("pls", "order 3", "order 99999", ":1: the order must lie"),
        ("exam", "Exams:3", "Exams:4", ":1: this section declares 4"),
        ("exam", "AFTER", "NEAR", ":10: unsupported period constraint"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_the_line_and_the_cause(tmp_path, extension, old, new, message):
    with pytest.raises(InputError, match=rf"input\.{extension}.*{message}"):
        load(tmp_path, extension, SAMPLES[extension].replace(old, new))


def test_the_format_flag_and_flags_that_do_not_apply(tmp_path):
    assert len(load(tmp_path, "dat", SAMPLES["pls"], format="pls").variables) == 9
    with pytest.raises(InputError, match="give --format"):
        load(tmp_path, "dat", SAMPLES["pls"])
    with pytest.raises(InputError, match="--periods does not apply"):
        load(tmp_path, "pls", SAMPLES["pls"], periods=3)


def test_the_size_limit_is_on_the_unpacked_bytes(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b" " * (9 << 20)))
    with pytest.raises(InputError, match="limit of 8 MiB"):
        Source(str(tmp_path / "bomb.gz"), limit=8 << 20)


def test_a_course_file_adds_exams_and_checks_them(tmp_path):
    (tmp_path / "input.crs").write_text("1 1\n2 2\n3 5\n4 0\n")
    with pytest.warns(ModelWarning, match="exam 3 has 2 students here, but 5"):
        assert load(tmp_path, "stu", SAMPLES["stu"]).names() == ["1", "2", "3", "4"]
    with pytest.raises(InputError, match=r":1: exam 9 is not in .*input\.crs"):
        load(tmp_path, "stu", "1 9\n")


def test_a_graph_with_doubled_edges_and_a_loop(tmp_path):
    text = "p edges 3 7\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 1 3\ne 3 1\ne 2 2\n"
    with pytest.warns(ModelWarning, match=":8: the self-loop on vertex 2"):
        assert [c.variables for c in load(tmp_path, "col", text).constraints] == [(0, 1, 2)]


def test_written_json_reads_back(tmp_path):
    for model in (load(tmp_path, "json", SAMPLES["json"]), ordered(3, 7, 2, 5)):
        again = load(tmp_path, "json", dumps(model))
        assert (again.constraints, again.goal()) == (model.constraints, model.goal())
        assert [v.domain for v in again.variables] == [v.domain for v in model.variables]


def mutated(random, content):
    pieces = [b"", b"\n", b"\0", b"\xff", b"-1", b"9" * 30, b"..", b"%9", b"[]", b"x", b"0"]
    pieces += [bytes([c]) for c in b'"(),:<>[]{}% '] + content.split()
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(content) + 1)
        content = (
            content[:start] + random.choice(pieces) + content[start + random.choice([0, 1, 1, 4]) :]
        )
    return content


@pytest.mark.parametrize("extension", [*SAMPLES, "csv", "xlsx"])
def test_fuzz_gives_a_model_or_our_error(tmp_path, extension):
    sample = FORMS["workbook"] if extension == "xlsx" else SAMPLES.get(extension, CLEAN).encode()
    random, refused = Random(0), 0
    for _ in range(support.FUZZ_ROUNDS // (10 if extension == "xlsx" else 1)):
        try:
            load(tmp_path, extension, mutated(random, sample))
        except InputError as error:
            assert error.path
            refused += 1
    assert refused


@pytest.mark.parametrize("target", ["f.cnf", "answer", "saved.csv"])
def test_fuzz_of_formulas_and_answers(tmp_path, target):
    stored = support.ROOT / "tests" / "formats" / "stored"
    random, refused = Random(0), 0
    for _ in range(support.FUZZ_ROUNDS):
        (tmp_path / target).write_bytes(mutated(random, (stored / target).read_bytes()))
        files = [
            str((tmp_path if name == target else stored) / name) for name in ("f.cnf", "answer")
        ]
        try:
            read_answer(str(tmp_path / target)) if target == "saved.csv" else decoding.decode(
                *files
            )
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(("name", "answer", "quirks"), support.manifest("col/"))
def test_public_graphs_have_their_chromatic_number(name, answer, quirks):
    result = solve(read(support.data(name), fewest=True))
    assert (result.status, f"chromatic={result.objective}") == ("optimal", answer)


@pytest.mark.parametrize(("name", "answer", "quirks"), support.manifest("qwh/"))
@slow
def test_public_squares_are_completed(name, answer, quirks):
    _, order, *given = support.data(name).read_text().split()
    cells, order = list(solve(read(support.data(name))).values.values()), int(order)
    assert all(int(clue) in (-1, cell) for clue, cell in zip(given, cells, strict=True))
    for k in range(order):
        assert {*cells[k::order]} == {*cells[k * order : (k + 1) * order]} == {*range(order)}


@pytest.mark.parametrize(
    ("name", "fewest"),
    [
        ("hec-s-92", 17),
        ("sta-f-83", 13),
        ("yor-f-83", 18),
        ("ear-f-83", 22),
        ("lse-f-91", 17),
        ("kfu-s-93", 19),
    ],
)
def test_public_timetables_have_their_fewest_periods(name, fewest):
    path = support.data(f"toronto/{name}.stu")
    result = solve(read(path, fewest=True))
    assert (result.status, result.objective) == ("optimal", fewest)
    for exams in map(str.split, path.read_text().splitlines()):
        assert len({result[exam] for exam in exams}) == len(exams)


def test_both_forms_of_nottingham():
    with warnings.catch_warnings(action="ignore"):
        table, text = (
            read(support.data(f"enrolments/nottingham-1994.{end}"), fewest=True)
            for end in ("csv", "txt")
        )
    assert (len(table.variables), len(table.constraints)) == (800, 7896)
    assert table.constraints == text.constraints and solve(table).objective == 15
