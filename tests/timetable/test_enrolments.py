import gzip
import lzma
import warnings

import pytest

from encode import InputError, ModelWarning
from tests.timetable.support import sittings, workbook

CLEAN = "student,exam\ns1,007\ns1,Café 2\ns2,Café 2\ns2,=A1\ns3,7\n"
EXPECTED = {"student s1": {"007", "Café 2"}, "student s2": {"Café 2", "=A1"}, "student s3": {"7"}}
BODY = CLEAN.partition("\n")[2]


ROWS = [line.split(",") for line in CLEAN.splitlines()]
FORMS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace("Café 2", '"Café 2"').replace(",", "   "),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "padding": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "quotes": "".join(f'"{a}" , "{b}"\n' for a, b in ROWS),
    "header case": " STUDENT ID , Exam_Code\n" + BODY,
    "title": "Student exam list, June\n\nPrinted today\n" + CLEAN,
    "title of both words": "Student exam enrolments\n" + CLEAN.replace(",", ";"),
    "title over spaced text": "Student exam list\nPrinted today\n"
    + CLEAN.replace("Café 2", '"Café 2"').replace(",", " "),
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "repeated rows and header": CLEAN + CLEAN,
    "swapped and extra columns": "".join(f"x,{b},y,{a},\n" for a, b in ROWS),
    "names beside codes": "Student name,Student no,Exam title,Exam code\n"
    + "".join(f"n,{a},t,{b}\n" for a, b in ROWS[1:]),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "xz": lzma.compress(CLEAN.encode()),
    "lzma": lzma.compress(CLEAN.encode(), lzma.FORMAT_ALONE),
    "workbook": workbook([["Notes"]], [["June"], [], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_resaved_file_gives_the_clean_result(load, form):
    with warnings.catch_warnings(action="error"):
        assert sittings(load(FORMS[form])) == EXPECTED


def test_a_code_page_is_never_guessed_silently(load):
    with pytest.warns(ModelWarning, match=r"e\.csv:3: .*--charset"):
        assert sittings(load(CLEAN.encode("cp1252"))) == EXPECTED
    assert sittings(load(CLEAN.encode("mac-roman"), charset="mac-roman")) == EXPECTED


def test_no_header(load):
    with pytest.warns(ModelWarning, match="no header.*--student-column"):
        assert sittings(load(BODY)) == EXPECTED
    swapped = "".join(f"{b},{a}\n" for a, b in ROWS[1:])
    assert sittings(load(swapped, student_column=2, exam_column="1")) == EXPECTED


def test_columns_and_sheets_by_flag(load):
    assert sittings(load("Wer,Was\n" + BODY, student_column="wer", exam_column="Was")) == EXPECTED
    assert sittings(load(CLEAN, student_column=1, exam_column=2)) == EXPECTED
    assert sittings(load(workbook(ROWS[:2], ROWS), "e.xlsx", sheet="S1")) == EXPECTED


def test_two_spellings_of_a_name_are_pointed_out(load):
    with pytest.warns(ModelWarning, match=r":7: 's1' and 'S1'"):
        load(CLEAN + "S1,7\n")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, r"e\.csv:1: the file is empty"),
        ("student,exam\n", {}, "no enrolments"),
        ("Wer,Was\n" + BODY, {}, r":1: no header .*--student-column Wer --exam-column Was"),
        ("student,exam,exam\ns,a,b\n", {}, r":1: .*\(column 3\).*--exam-column"),
        ("student,exam name,course id\ns,a,b\n", {}, ":1: .*could each be the exam"),
        (CLEAN + "exam,student\n7,s4\n", {}, ":7: a second header"),
        (CLEAN + "s4,\n", {}, ":7: this row has no exam"),
        (CLEAN + "s4,Art, History\n", {}, ":7: 3 cells under a header of 2"),
        (CLEAN + 's4,"Art\ns5,Law\n', {}, ":7: a quote"),
        (CLEAN, {"exam_column": "student"}, "are one column"),
        (CLEAN, {"periods": None}, "--periods N"),
        (CLEAN.encode() + b"s4,\xe9\n", {}, ":7: not valid UTF-8; .*--charset"),
        (workbook(ROWS, ROWS), {}, "--sheet"),
        (b"PK\x03\x04 broken", {}, "not a readable .xlsx"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], {}, "cannot unpack"),
        (CLEAN, {"available": "exam,periods\ncafe 2,1\n"}, r"available\.csv:2: .*mean 'Café 2'"),
        (CLEAN, {"available": "exam,periods\n7,03-Apr\n"}, ":2: '03-Apr' is neither"),
        (CLEAN, {"available": "exam,periods\n7,0..2\n"}, ":2: periods count from 1"),
        (CLEAN, {"before": "first,second\n7,07\n"}, r"before\.csv:2: '07' is not in"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
@pytest.mark.filterwarnings("error")
def test_faults_name_the_place_the_cause_and_the_flag(load, content, options, message):
    with pytest.raises(InputError, match=message):
        load(content, **options)


def test_availability_and_orderings(load):
    available = "Exam;Periods\n007;3..7 9 12\n7;1, 2\n7;4-5\n"
    model = load(CLEAN, available=available, before="first,second\n7,007\n")
    assert [str(model[x].domain) for x in ("007", "7", "=A1")] == ["3..7 9", "1..2 4..5", "1..9"]
    assert model.constraints[-1].describe(model.names()) == "7 is before 007"
