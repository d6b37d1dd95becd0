"""Enrolments in every layout are read back exactly or refused, and advice leads to the truth."""

import csv
import io
import re
import zipfile

import openpyxl
import pytest

from encode import InputError, ModelWarning, read, solve
from tests.support import FAULTS, data, run
from tests.timetable.support import advised, labelled, pairs, sittings, workbook

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")

TRUTH = {"S1": {"ALG", "BIO", "CHE"}, "S2": {"ALG", "DRA"}, "S3": {"BIO", "DRA"}}


@pytest.mark.parametrize(
    "name",
    [
        *("cell-list.csv", "cell-list-plural.csv", "row-per-exam.csv", "wide-one-header.csv"),
        *("wide-first-unnumbered.csv", "wide-numbered.csv", "matrix.csv", "course-is-degree.csv"),
        *("comment-header.tsv", "merged-student.xlsx", "sheet-per-exam.xlsx"),
        "long-other-header.csv",
    ],
)
def test_a_file_of_each_shape(name):
    model = read(FAULTS / name, fewest=True)
    assert sittings(model) == labelled(TRUTH) and solve(model).objective == 3


@pytest.mark.parametrize(
    ("name", "exams", "periods"),
    [
        ("two-column-code.csv", ["ALG 101", "BIO 101", "CHE 101", "DRA 101"], 3),
        ("two-column-subject.csv", ["DRA 101", "MATH 101", "MATH 102", "MATH 201"], 3),
        ("clash-pairs.csv", ["ALG", "BIO", "CHE", "DRA"], 3),
        ("namesakes.csv", ["Art", "Bio"], 1),
    ],
)
def test_codes_pairs_and_namesakes(name, exams, periods):
    model = read(FAULTS / name, fewest=True)
    assert (model.names(), solve(model).objective) == (exams, periods)


def test_a_sheet_that_is_left_out_is_named_with_the_option_that_reads_it():
    path = FAULTS / "second-sheet-other-header.xlsx"
    with pytest.warns(ModelWarning, match="'Resits' is left out") as caught:
        read(path, fewest=True)
    for options in (*advised(caught[0].message), {"sheet": "*"}):
        assert solve(read(path, fewest=True, **options)).objective == 3


@pytest.mark.parametrize(
    ("name", "cause"), [("formula-rows.xlsx", "never computed"), ("error-rows.xlsx", "#REF!")]
)
def test_a_cell_with_no_value_is_refused_by_address(name, cause):
    with pytest.raises(InputError, match=f":4: .*cell A4 .*{cause}"):
        read(FAULTS / name, fewest=True)


def test_only_the_columns_that_are_used_need_values(load):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["Student", "Exam", "Room"],
        ["S1", "=B3", "#N/A"],
        ["S1", "B", "=1"],
        ["", "", "#N/A"],
    ):
        book.active.append(row)
    book.save(stream)

    def with_value(markup):
        copy = io.BytesIO()
        with zipfile.ZipFile(stream) as old, zipfile.ZipFile(copy, "w") as new:
            for name in old.namelist():
                new.writestr(name, re.sub(rb'<c r="B2">.*?</c>', markup, old.read(name)))
        return copy.getvalue()

    computed = with_value(b'<c r="B2" t="str"><f>B3</f><v>A</v></c>')
    assert sittings(load(computed)) == {"student S1": {"A", "B"}}
    with pytest.raises(InputError, match=r"B2 .*never computed"):
        load(with_value(b'<c r="B2"><f>B3</f><v>0</v></c>'))


def test_advice_for_a_workbook_and_a_name_that_is_not_close(load):
    with pytest.raises(InputError, match=r"workbook; open it in a spreadsheet"):
        load(b"PK\x03\x04 broken")
    with pytest.raises(InputError, match=r"named 'June'; the sheets are 'Sheet', 'S0'$"):
        load(workbook([["a"]]), sheet="June")
    with pytest.raises(InputError, match=r"no header names 'Exma code'; did you mean 'Exam code'"):
        load("Student,Exam code\nS1,A\n", exam_column="Exma code")


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ('Student,Exam\nS1,"Art, modern"\nS2,Law\n', {"S1": {"Art, modern"}, "S2": {"Law"}}),
        (
            'Student,Exam\nS1,"Art, modern"\nS1,Art\nS2,"Art, old"\n',
            {"S1": {"Art, modern", "Art"}, "S2": {"Art, old"}},
        ),
        (
            'Student,Exams\nS1,"Art, modern; Law"\nS2,Law\n',
            {"S1": {"Art, modern", "Law"}, "S2": {"Law"}},
        ),
        ("Student,Exams\nS1,AB1 CD2\nS2,CD2\n", {"S1": {"AB1", "CD2"}, "S2": {"CD2"}}),
        ("Student,Exam\nS1,MATH 101\nS2,MATH 102\n", {"S1": {"MATH 101"}, "S2": {"MATH 102"}}),
        ("S1,STUD10\nS1,MATH10\n", {"S1": {"STUD10", "MATH10"}}),
        ("S1,STUD10\nS2,Art\nS2,Law\n", {"S1": {"STUD10"}, "S2": {"Art", "Law"}}),
        ("Student,Exam,\nS1,A,late\nS1,B,\n", {"S1": {"A", "B"}}),
        ("# June\nStudent,Exam\nS1,A\n# S1,C\nS1,B\nTotal,2\n", {"S1": {"A", "B"}}),
        ("Student,Exam\n#1,A\n#1,B\n", {"#1": {"A", "B"}}),
        ("Student,Exam\nc,A\nc,B\nc d,A\n", {"c": {"A", "B"}, "c d": {"A"}}),
        ("ID,Student,Exam\n1,S1,A\n2,S1,B\n", {"S1": {"A", "B"}}),
        (
            "Student,Exam,Exam code\nS1,Project,P1\nS1,Project,P2\nS2,Project,P1\n",
            {"S1": {"P1", "P2"}, "S2": {"P1"}},
        ),
        ("Student,Course,Exam 1,Exam 2\nS1,A,70,65\nS1,B,55,70\n", {"S1": {"A", "B"}}),
        ("Student,Subject 1,Number 1,Subject 2,Number 2\nS1,A,1,A,2\n", {"S1": {"A 1", "A 2"}}),
        ("Exam,S1,S2\nA,x,\nB,x,x\n", {"S1": {"A", "B"}, "S2": {"B"}}),
        ("Exam,Student 1,Student 2\nA,S1,\nB,S1,S2\n", {"S1": {"A", "B"}, "S2": {"B"}}),
        ("First name,Surname,Exam\nA,B,X\nA,C,X\nA,B,Y\n", {"A B": {"X", "Y"}, "A C": {"X"}}),
    ],
)
def test_one_plain_reading(load, text, truth):
    assert sittings(load(text)) == labelled(truth)


@pytest.mark.parametrize(
    ("text", "truths"),
    [
        (
            'Student,Exam\nS1,"Art, Law"\nS2,Art\n',
            [{"S1": {"Art", "Law"}, "S2": {"Art"}}, {"S1": {"Art, Law"}, "S2": {"Art"}}],
        ),
        ("Student,Exam,\nS1,Art,Law\n", [{"S1": {"Art", "Law"}}, {"S1": {"Art"}}]),
        (",A,B\nS1,1,1\n", [{"S1": {"A", "B"}}, {"A": {"S1"}, "B": {"S1"}}]),
        ("Wer,Fach 1,Fach 2\nS1,A,B\nS2,B,\n", [{"S1": {"A", "B"}, "S2": {"B"}}]),
        ("Student,Fach,,\nS1,1,2,3\nS2,1,3,\n", [{"S1": {"1", "2", "3"}, "S2": {"1", "3"}}]),
        ("S1,A,B\nS2,B\n", [{"S1": {"A", "B"}, "S2": {"B"}}, {"A": {"S1"}, "B": {"S1", "S2"}}]),
        (
            "Student,Exam,Resit\nS1,A,B\nS2,B,\n",
            [{"S1": {"A", "B"}, "S2": {"B"}}, {"S1": {"A"}, "S2": {"B"}}],
        ),
        (
            "Student,Subject,Exam\nS1,Art,Oral\nS1,Art,Essay\nS1,Law,Oral\n",
            [{"S1": {"Art Oral", "Art Essay", "Law Oral"}}, {"S1": {"Art", "Law"}}],
        ),
    ],
)
def test_two_plausible_readings_are_each_given_their_option(load, text, truths):
    with pytest.raises(InputError) as caught:
        load(text)
    readings = [sittings(load(text, **options)) for options in advised(caught.value)]
    assert all(labelled(truth) in readings for truth in truths)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Exam 1,Exam 2,Students\nA,B,2\nB,C,2\nA,C,0\nD,D,5\n", {("A", "B"), ("B", "C")}),
        ("Exam,Clashes with\nA,B;C\nB,A\nD,\n", {("A", "B"), ("A", "C")}),
        (",A,B,C,D\nA,9,2,0,\nB,2,9,,\nC,0,,9,\nD,,,,\n", {("A", "B")}),
    ],
)
def test_clashes(load, text, expected):
    model = load(text)
    assert pairs(sittings(model).values()) == expected and model.names() == list("ABCD")


def test_one_numbered_header_is_not_read_as_an_enrolment(load):
    text = "Fach,Student 1\nArt,S1\nLaw,S1\n"
    with pytest.raises(InputError, match="no header names"):
        load(text)
    assert sittings(load(text, layout="by-exam")) == labelled({"S1": {"Art", "Law"}})


def test_spaces_in_names_make_no_header_where_every_row_has_a_separator(load):
    text = "Zzz;Fach;Wer\n;Paper 1;x Pupil 1\n;Paper 2;x Pupil 1\n"
    with pytest.raises(InputError, match="no header names"):
        load(text)
    model = load(text, student_column="Wer", exam_column="Fach")
    assert sittings(model) == labelled({"x Pupil 1": {"Paper 1", "Paper 2"}})


def test_a_stray_cell_of_a_matrix_is_refused_by_address(load):
    with pytest.raises(InputError, match=r":3: cell C3 holds '\?'"):
        load("Student,A1,B1\nS1,x,x\nS2,x,?\n")


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("Student,Exam\nS1,A\nS2,B\n", {}, "nobody has two exams"),
        ("Student,Exam,Also\nS1,A,C\nS1,B,\nS2,C,\n", {}, "'Also' is left out, but seems to hold"),
        (
            "Student,Subj,Course\nS1,A,1\nS1,B,1\nS1,B,2\n",
            {"exam_column": "Course"},
            r"Subj\+Course",
        ),
    ],
)
def test_a_suspect_reading_is_pointed_out(load, text, options, warning):
    with pytest.warns(ModelWarning, match=warning):
        load(text, **options)


def test_several_files_and_what_is_said_of_them(tmp_path):
    (tmp_path / "a.csv").write_text("Student,Exam,Room\nS1,ALG,1\nS2,ALG,1\n")
    (tmp_path / "b.csv").write_text("Student,Exams\nS1,BIO;CHE\nS3,BIO\n")
    (tmp_path / "DRA.csv").write_text("Student ID\nS2\nS3\n")
    words = ["solve", "a.csv", "--add", "b.csv", "--add", "DRA.csv", "--fewest"]
    finished = run(*words, cwd=tmp_path)
    assert "objective: 3" in finished.stdout
    for said in (
        "a.csv: read as long, with students in 'Student' and exams in 'Exam': 2 students, 1 exam",
        "left out the column 'Room'",
        "b.csv: read as list",
        "DRA.csv: read as by-exam",
        "3 students, 4 exams, 7 enrolments",
    ):
        assert said in finished.stderr
    assert "not overwritten" in run(*words, "-o", "b.csv", cwd=tmp_path).stderr


def test_the_university_of_the_west_indies():
    model = read(data("enrolments/uwi.csv"), fewest=True)
    assert solve(model).objective == 22
    clashes = read(data("enrolments/uwi-clashes.csv"), fewest=True)
    with data("enrolments/uwi-clashes.csv").open() as stream:
        listed = pairs(row[:2] for row in list(csv.reader(stream))[1:])
    assert pairs(sittings(clashes).values()) == listed and "as clashes" in clashes.notes[0]


@pytest.mark.parametrize(
    "header",
    ["Student,Exam,Units", "Student,Course,No", "Student,Exam,Dept", "Student,Exam Code,Subject"],
)
def test_other_columns_change_nothing(load, header):
    extra = "1" if header.endswith(("Units", "No")) else "D"
    rows = [f"{s},{exam},{extra}" for s, exams in TRUTH.items() for exam in sorted(exams)]
    assert sittings(load("\n".join([header, *rows]))) == labelled(TRUTH)
