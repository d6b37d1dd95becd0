"""An office's own files: every column is accounted for, and a timetable is judged whole."""

import csv
import re
import shlex
import warnings

import openpyxl
import pytest

from encode import InputError, ModelWarning, read, solve
from encode.cli import main
from encode.formats.answers import write_answer
from tests.support import FAULTS, data, slow
from tests.timetable.support import advised, sittings

OFFICE = FAULTS / "office"

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs words in which a number such as 08 stands for that file, and gives all that is said."""
    monkeypatch.chdir(tmp_path)
    short = {"B": [OFFICE / "base.csv"], "C": ["--calendar", OFFICE / "cal.csv"]}

    def run(text, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        words = [
            each
            for word in shlex.split(text)
            for each in short.get(word, [file(word)] if re.fullmatch(r"\d\d-\w*", word) else [word])
        ]
        status = main([*map(str, words)])
        return status, "".join(capsys.readouterr())

    return run


def file(prefix):
    (path,) = OFFICE.glob(prefix + "*")
    return path


def counts(model):
    own = sittings(model)
    return len(own), len(model.names()), sum(map(len, own.values()))


def calendar(path, **options):
    periods = read(OFFICE / "base.csv", calendar=path, **options).style.office.calendar
    return [f"{period} {period.minutes}" for period in periods]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("02", {"student_column": 1, "exam_column": 3}, (3, 3, 5)),
        ("02", {"column": ["enrolments.student=1", "enrolments.exam=3"]}, (3, 3, 5)),
        ("04", {"sheet": "*"}, (5, 3, 8)),
        ("07", {}, (2, 2, 3)),
        ("19", {"layout": "by-exam"}, (3, 2, 4)),
    ],
)
def test_enrolments_that_are_read(name, options, expected):
    assert counts(read(file(name), periods=9, **options)) == expected


@pytest.mark.parametrize("told", [False, True])
@pytest.mark.parametrize(
    ("name", "layout", "expected"),
    [("03", "by-exam", (5, 4, 10)), ("05", "wide", (4, 3, 6)), ("06", "wide", (4, 4, 8))],
)
def test_enrolments_that_are_refused_are_read_by_the_first_advice(name, layout, expected, told):
    with pytest.raises(InputError) as refusal:
        read(file(name), periods=9, layout=layout if told else None)
    assert counts(read(file(name), periods=9, **next(advised(str(refusal.value))))) == expected


@pytest.mark.parametrize(
    ("text", "options", "sign"),
    [
        ("Student,Exam\nS1,A\nS1,B\nStudent ID,Course\n", {}, "looks like a header"),
        ("Student,Exam\n2.02E+09,A\n2.02E+09,B\n", {}, "has rounded"),
        ("Student,Exam\nS1,A\nS1,B\nS2,A\nS3,B\nS4,A\nPrinted by,Jo\n", {}, "line 7 is unlike"),
        ("Student,Bursary,A1,B1,C1\nS1,1,1,0,1\nS2,0,1,1,0\n", {}, "'Bursary' holds another kind"),
        (
            "Student,Paid up,Major,Art,Law\nS1,1,X1,1,0\nS2,0,X2,1,1\n",
            {},
            "'Paid up' holds another",
        ),
        (
            "1 2\n3 2 4\n2 1\n4\n1 3\n",
            {"layout": "wide", "student_column": 1},
            "a student and an exam",
        ),
        ("Wer,A,B\nS1,1,0\nS2,0,1\nS3,1,1\n", {"layout": "wide", "exam_column": "A,B"}, "marks"),
        (
            "Wer,Was,Bei\nS1,A,T1\nS2,A,T1\nS1,B,T2\nS3,B,T2\n",
            {"student_column": "Bei", "exam_column": "Was"},
            "the same throughout each exam",
        ),
    ],
)
def test_a_reading_is_tested_whoever_chose_it(load, text, options, sign):
    with pytest.warns(ModelWarning, match=sign):
        load(text, **options)


def test_calendars():
    assert calendar(file("08")) == ["Mon 2027-06-07 08:00 120", "Mon 2027-06-07 14:00 120"]
    assert [each[4:14] for each in calendar(file("09"))] == [f"2027-06-0{d}" for d in "789"]
    assert calendar(file("10")) == ["day 1 09:00 120", "day 2 14:00 120"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("11:00-1:00", "11:00 120"),
        ("02:00 - 04:30", "14:00 150"),
        ("7:00-9:00 pm", "19:00 120"),
        ("11:30 am to 1 pm", "11:30 90"),
        ("1.30pm–3.30pm", "13:30 120"),
        ("0900-1200", "09:00 180"),
    ],
)
def test_a_clock_of_twelve_hours(tmp_path, cells, expected):
    (path := tmp_path / "c.csv").write_text(f"day,time\n1,{cells}\n", encoding="utf-8")
    assert calendar(path) == [f"day 1 {expected}"]


def test_dates_that_read_two_ways_are_refused_with_the_option_for_each(tmp_path):
    (path := tmp_path / "c.csv").write_text("date,start,minutes\n07/06/27,9:00,1.80E+02\n")
    with pytest.raises(InputError, match=r"c\.csv:2") as refusal:
        calendar(path)
    assert [calendar(path, **options) for options in advised(str(refusal.value))] == [
        ["Mon 2027-06-07 09:00 180"],
        ["Tue 2027-07-06 09:00 180"],
        ["Wed 2007-06-27 09:00 180"],
    ]


@pytest.mark.parametrize(
    ("words", "table", "said"),
    [
        ("--rooms 12- --periods 3", "", "capacity in 'classRoomCapacity'"),
        ("--staff 13- --periods 3", "", "person in 'Instructor 1'"),
        ("--rooms 20- --periods 2", "", "available in 'Open In June'"),
        (
            "--calendar t.csv",
            "Nr;Tag;Von;Bis\n1;14.6.2027;9:00;11:00\n2;15.6.2027;9:00;11:00",
            "end in 'Bis'",
        ),
        ("--calendar t.csv", "Tag,Zeit\nMon,9:00-11:00\nTue,9:00-11:00", "start in 'Zeit'"),
        ("C --exams t.csv", "Dauer,Fach\n90,ALG\n60,BIO\n60,CHE", "duration in 'Dauer'"),
        ("C --keep t.csv", "Fach,Tag\nALG,7 June 2027\nBIO,8 June 2027", "date in 'Tag'"),
    ],
)
def test_the_advice_for_any_table_reads_it(command, words, table, said):
    advice = re.search(r"give (--column[^;\n]*)", command(f"solve B {words}", t=table)[1])[1]
    status, text = command(f"solve B {words} {advice}")
    assert status == 0 and said in text


def test_every_column_is_used_or_reported(command):
    words = "inspect B --rooms 11- --staff 18-"
    text = command(words)[1]
    assert re.search("'building_name' +left out", text) and "nobody takes 'GEO'" in text
    assert "2 students, 3 exams, 4 enrolments" in text and "student: S1, exam: ALG" in text
    joined = "--column rooms.room=building_name+room_number"
    assert "room: North 101, capacity: 1" in command(f"{words} {joined}")[1]
    assert "left out the column 'classroom_id'" in command(f"solve B C --rooms 11- {joined}")[1]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--column capacity=Seats", "TABLE.FIELD=HEADER"),
        ("--column room.capacity=Seats", "unknown table 'room'"),
        ("--column staff.person=Who", "needs --staff"),
        ("--column rooms.height=capacity", "unknown column of rooms 'height'"),
        ("--column rooms.capacity=capacty", "did you mean 'capacity'"),
        ("--options o.csv", r"o\.csv:2: .*--seats"),
    ],
)
def test_a_mistaken_option_is_refused(command, option, cause):
    status, text = command(f"solve B C --rooms 11- {option}", o="# June\n--seats many\n")
    assert status == 2 and re.search(cause, text)


def test_one_workbook_and_one_file_of_options_serve_every_command(command):
    book = openpyxl.Workbook()
    for title, rows in {
        "Who": [["Student", "Exam"], ["S1", "A"], ["S1", "B"], ["S2", "A"]],
        "Halls": [["Room", "Seats For Exams"], ["Hall", 2]],
        "Old halls": [["Room", "Seats For Exams"], ["Hut", 1]],
        "Staff": [["Person", "Exam"], ["Jo", "A"]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("all.xlsx")
    options = "--periods 2\n--rooms all.xlsx\n--sheet rooms=Halls\n\n--seed=3\n--staff 'all.xlsx'\n"
    options += "--sheet staff=Staff\n--column rooms.capacity=Seats For Exams\n"
    status, text = command("solve all.xlsx --options o.csv -o t.csv", o=options)
    assert status == 0 and "warning" not in text
    assert "accepted" in command("check all.xlsx t.csv --options o.csv")[1]
    assert "unsatisfiable" in command("explain all.xlsx --options o.csv --periods 1")[1]


def test_a_published_timetable(command):
    status, text = command("check B 01- C")
    assert status == 1 and "'BIO' is in period 2" in text and "dated 2027-06-07" in text
    assert command("solve B C --keep 01-")[0] == 2
    assert command("check B 14- C")[0] == 0
    for table in ("ALG,1\nBIO,2\nCHE,1", "Exam,Day\nALG,Mon 7 June\nBIO,8 Jun\nCHE,June 7"):
        assert command("check B t.csv C", t=table)[0] == 0
    assert command("check B t.csv C", t="exam,period\nALG,0\nBIO,2\nCHE,-1")[0] == 1
    assert "exams moved: 0" in command("solve B C --keep 14-")[1]
    text = command("check 15-enrol 15-clash --periods 5")[1]
    assert "ALG and BIO clash in period 1, for 1 student (S1)" in text and "CHE" not in text
    status, text = command("check B 16- C")
    assert status == 2 and "a row for each exam" in text and "give --" not in text


def test_an_exam_may_have_a_row_for_each_of_its_rooms(command):
    rows = "Course,Date,Time,Venue\nALG,7/6/27,9 am,A\nCHE,7/6/27,9 am,B\nBIO,8/6/27,9 am,A\n"
    words, rooms = "check B t.csv C --rooms r.csv", "room,seats\nA,1\nB,1"
    assert "A has 1 seats, not 2" in command(words, t=rows, r=rooms)[1]
    assert command(words, t=rows + "BIO,8/6/27,9 am,B")[0] == 0


def test_a_workbook_must_agree_with_itself(command):
    assert command("solve B C -o t.xlsx")[0] == command("check B t.xlsx C")[0] == 0
    book = openpyxl.load_workbook("t.xlsx")
    row = next(row for row in book["students"] if row[1].value == "BIO")
    row[2].value = 3 - row[2].value
    book.save("t.xlsx")
    assert command("check B t.xlsx C")[0] == 1


def rows_of(path):
    with open(path, newline="") as stream:
        return {row["exam"]: row for row in csv.DictReader(stream)}


@pytest.mark.parametrize("cost", ["", "--cost split=1 --spread proximity"])
def test_with_no_change_nothing_changes(command, cost):
    words = f"solve 17-enrol --periods 12 --rooms 17-rooms {cost} --keep 17-published -o t.csv"
    assert "optimal" in command(words)[1]
    assert rows_of("t.csv") == rows_of(file("17-published"))


def test_any_cell_that_breaks_a_rule_is_rejected(command):
    """Two periods and three exams leave no freedom, so that every edit breaks something."""
    rules = "C --rooms r.csv --exams x.csv"
    files = {"r": "room,seats\nP,1\nQ,1", "x": "exam,duration\nALG,120\nBIO,120\nCHE,120"}
    assert command(f"solve B {rules} -o t.csv", **files)[0] == 0
    assert command(f"check B t.csv {rules}")[0] == 0
    with open("t.csv", newline="") as stream:
        header, *rows = csv.reader(stream)
    others = {"exam": "DRA", "period": "3", "date": "2027-06-09", "start": "14:00", "rooms": "R"}
    others |= {"minutes": "180"}
    for r, row in enumerate(rows):
        for c, title in ((c, title) for c, title in enumerate(header) if title in others):
            for cell in {others[title], *(other[c] for other in rows)} - {row[c]}:
                edited = [header, *rows[:r], [*row[:c], cell, *row[c + 1 :]], *rows[r + 1 :]]
                with open("u.csv", "w", newline="") as stream:
                    csv.writer(stream).writerows(edited)
                assert command(f"check B u.csv {rules}")[0] == 1, edited


@slow
@pytest.mark.parametrize("change", ["none", "a late enrolment", "a closed room"])
def test_on_nottingham_only_what_is_reported_differs(tmp_path, change, published):
    path, options, before = published
    if change == "a late enrolment":
        first, second = [e for e in before.values if before[e] == before[min(before.values)]][:2]
        (late := tmp_path / "late.csv").write_text(f"student,exam\nlate,{first}\nlate,{second}\n")
        options = options | {"add": late}
    elif change == "a closed room":
        (rooms := tmp_path / "r.csv").write_text(
            options["rooms"].read_text().replace("TRENT-B46,40\n", "")
        )
        options = options | {"rooms": rooms}
    with warnings.catch_warnings(action="ignore"):
        after = solve(read(path, **options), workers=2)
    assert {e for e in before.values if before[e] != after[e]} == after.moves.keys()
    differing = {
        e
        for e, own in before.rooms.items()
        if own != after.rooms[e] and (len(own) > 1 or own.keys() != after.rooms[e].keys())
    }
    assert differing == after.room_moves.keys()
    assert bool(after.moves or differing) == (change != "none")
    assert len(after.moves) <= 2 and len(differing) <= 2 * sum(
        "TRENT-B46" in own for own in before.rooms.values()
    )


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    path = data("enrolments/nottingham-1994.csv")
    options = {name: data(f"nottingham/{name}.csv") for name in ("calendar", "exams", "rooms")}
    saved = tmp_path_factory.mktemp("nottingham") / "t.csv"
    result = solve(model := read(path, **options), workers=2)
    write_answer(str(saved), model, result.as_json())
    return path, options | {"keep": saved}, result
