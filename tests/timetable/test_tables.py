"""The tables beside the enrolments, as offices write them, and the rows that do not count."""

import re
import shlex
import warnings
from itertools import product
from pathlib import Path

import pytest

from encode import InputError, ModelWarning, read, solve, solve_all
from encode.timetable.tables import Tables, Venue
from tests.support import as_tuples, run
from tests.timetable.support import advised, sittings

FAULTS = Path(__file__).parents[1] / "faults"
OFFICE = Path(__file__).parents[2] / "examples" / "office"
TABLES = Tables(["Algebra", "Biology"], None)


def durations(path):
    return {exam: own.minutes for exam, own in TABLES.details(path).items()}


@pytest.fixture
def table(tmp_path):
    def written(text, name="t.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    with warnings.catch_warnings(action="error"):
        yield written


def sat(path, **options):
    return sorted(map(sorted, sittings(read(path, periods=3, **options)).values()))


def test_a_first_name_is_not_taken_for_the_student():
    path = FAULTS / "first-name-beats-school-id.csv"
    assert sat(path) == [["ALG1", "BIO1"], ["ALG1", "CHE1"], ["CHE1", "DRA1"]]
    assert solve(read(path, periods=3)).status == "satisfiable"


@pytest.mark.parametrize("name", ["Name", "Student", "Student Name", "First name", "Candidate"])
@pytest.mark.parametrize("number", ["School ID", "Matric", "Reg. No", "UID", "Nummer"])
def test_students_are_never_merged_silently(table, name, number):
    people = [("Ana", 71), ("Ana", 72), ("Ana", 73), ("Teo", 74), ("Teo", 75), ("Ana", 76)]
    rows = [f"{first},{n},E{n + k}" for first, n in people for k in range(2)]
    try:
        assert len(sat(table("\n".join([f"{name},{number},Course", *rows])))) == 6
    except (InputError, ModelWarning) as message:
        assert re.search(rf"--student-column ('?{number}|and)", str(message))


def test_each_option_that_is_advised_for_a_matrix_with_no_header_reads_it():
    with pytest.raises(InputError) as refusal:
        sat(path := FAULTS / "headerless-matrix.csv")
    models = [read(path, periods=3, **options) for options in advised(str(refusal.value))]
    assert [(len(m.constraints), len(m.variables)) for m in models] == [(5, 4), (4, 5)]


@pytest.mark.parametrize("options", [{}, {"layout": "by-exam"}])
def test_a_block_of_rows_for_each_course(options):
    expected = [["ALG 101"], ["ALG 101", "BIO 102"], ["BIO 102"]]
    assert sat(FAULTS / "blocks-per-course.csv", **options) == expected


@pytest.mark.parametrize(
    "where",
    ["Status=Active", "status=ACTIVE", "3=Active", ["Status!=Dropped", "Status!=Withdrawn"]],
)
def test_where_keeps_the_rows_that_count(table, where):
    assert sat(FAULTS / "withdrawn.csv", where=where) == [["ALG"], ["BIO", "CHE"], ["CHE"]]


def test_the_command_warns_of_withdrawn_students_and_its_advice_works():
    words = "solve", FAULTS / "withdrawn.csv", "--periods", 2
    advice = re.search(r"give (--where.*)", run(*words).stderr)[1]
    followed = run(*words, *shlex.split(advice))
    assert followed.stdout.startswith("satisfiable")
    assert "warning" not in followed.stderr


@pytest.mark.parametrize(
    ("header", "standing", "lapsed"),
    [("Withdrawn", "", "Y"), ("Active", "1", "0"), ("Drop date", "", "2027-01-04"),
     ("Reg Status", "RE", "DD"), ("Note", "", "withdrawn (late)")],
)  # fmt: skip
def test_a_row_that_may_not_count_is_never_read_silently(table, header, standing, lapsed):
    rows = (
        f"Student,Exam,{header}\nS1,A,{standing}\nS1,B,{standing}\nS2,A,{standing}\nS2,B,{lapsed}"
    )
    with pytest.raises((ModelWarning, InputError), match="--where"):
        sat(table(rows))


@pytest.mark.parametrize(
    ("where", "cause"),
    [("Stats=Active", "names no column.*'Status'"), ("Status=Activ", "no rows.*'Active'"),
     ("Status", "=")],
)  # fmt: skip
def test_a_misspelt_filter_is_refused(where, cause):
    with pytest.raises(InputError, match=cause):
        sat(FAULTS / "withdrawn.csv", where=where)


CLEAN = ["Mon 2027-06-14 09:30 180", "Mon 2027-06-14 14:00 120", "Tue 2027-06-15 09:30 180"]
SLOTS = [(14, "Mon", "09:30", "12:30", 180), (14, "Mon", "14:00", "16:00", 120),
         (15, "Tue", "09:30", "12:30", 180)]  # fmt: skip
CALENDARS = {
    "date,start,minutes": "2027-06-{day},{start},{minutes}",
    "DATE;START;MINUTES": "{day}/06/2027;{start};{minutes}",
    "June exams\n\nDate\tStart time\tDuration (min)": "\n{day} June 2027\t{start}\t{minutes}",
    "slot_id,exam_date,start_time,end_time": "P,2027-06-{day},{start},{end}",
    "Day,Date,From,To": "{weekday},{day}-Jun-27,{start},{end}",
    "Date,Time": "2027-06-{day},{start}-{end}",
    "start,end": "2027-06-{day} {start},2027-06-{day} {end}",
    "date,begin,finish,length": "2027-06-{day},{start},{end},{minutes}",
}


def described(path):
    return [f"{period} {period.minutes}" for period in TABLES.calendar(path)]


@pytest.mark.parametrize("header", CALENDARS)
def test_a_calendar_reads_the_same_however_it_is_saved(table, header):
    keys = "day", "weekday", "start", "end", "minutes"
    rows = [CALENDARS[header].format(**dict(zip(keys, slot))) for slot in SLOTS]
    assert described(table("\n".join([header, *rows]))) == CLEAN


@pytest.mark.parametrize(
    ("days", "gaps"),
    [("Monday Monday Tuesday", [0, 1]), ("Thu Fri Mon", [1, 3]), ("1 1 3", [0, 2]),
     ("D1 D2 D2", [1, 0])],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:.*a day of week 2")
def test_a_calendar_needs_no_dates(tmp_path, days, gaps):
    rows = [f"{day},{hour}:00,60" for day, hour in zip(days.split(), (9, 11, 14))]
    (path := tmp_path / "calendar.csv").write_text("\n".join(["day,start,minutes", *rows]))
    first, second, third = (period.day.number for period in TABLES.calendar(path))
    assert [second - first, third - second] == gaps
    page = tmp_path / "page.html"
    words = "--spread", "adjacent", "--report", page, "-o", tmp_path / "t.xlsx"
    assert run("solve", OFFICE / "enrolments.csv", "--calendar", path, *words).returncode == 0
    assert str(TABLES.calendar(path)[2].day.name) in page.read_text()


def test_the_tables_of_the_fault_reports_are_read():
    assert [period.minutes for period in TABLES.calendar(FAULTS / "calendar-end-time.csv")] == [
        180
    ] * 3
    assert durations(FAULTS / "durations-subcode.csv") == {"Algebra": 90, "Biology": 120}
    assert TABLES.rooms(FAULTS / "rooms-id-and-code.csv", [], 3) == {
        "N10": Venue(30),
        "S20": Venue(40),
    }
    assert TABLES.rooms(FAULTS / "room-not-available.csv", [], 3) == {"Open Room": Venue(2)}


@pytest.mark.parametrize(
    "text",
    ["EXAM;DURATION\nAlgebra;1:30\nBiology;2:00",
     "Lengths\n\ncourse_code,hours\nAlgebra,1.5\n,\nBiology,2",
     "Code,Title,Mins\nA1,Algebra,90\nB1,Biology,120",
     "exam,start,end\nAlgebra,9:00,10:30\nBiology,1 pm,3 pm"],
)  # fmt: skip
def test_durations_read_the_same_however_they_are_saved(table, text):
    assert durations(table(text)) == {"Algebra": 90, "Biology": 120}


@pytest.mark.parametrize(
    ("reader", "text", "cause"),
    [(TABLES.calendar, "date,start,notes\n2027-06-07,09:00,x",
      "'minutes'.*found 'date', 'start', 'notes'"),
     (TABLES.calendar, "date,time\n2027-06-07,09:00", ":2: .*(length|end)"),
     (TABLES.calendar, "date,start,end\n2027-06-07,14:00,09:00", ":2: .*(before|after)"),
     (durations, "exam,weight\nAlgebra,3", "'duration'.*found 'exam', 'weight'"),
     (lambda path: TABLES.rooms(path, [], 3), "room,floor\nA,1",
      "'capacity'.*found 'room', 'floor'"),
     (lambda path: TABLES.rooms(path, [], 3), "room,seats,available\nA,1,maybe", ":2: 'maybe'")],
)  # fmt: skip
def test_a_refusal_names_its_cause(table, reader, text, cause):
    with pytest.raises(InputError, match=cause):
        reader(table(text))


@pytest.mark.parametrize(
    ("opening", "periods"),
    [("yes", {1, 2, 3}), ("no", set()), ("2..3", {2, 3}), ("1", {1}), ("2027-06-15", {3}),
     ("Mon", {1, 2})],
)  # fmt: skip
def test_a_room_seats_students_only_while_it_is_available(table, opening, periods):
    enrolments = table("student,exam\n1,A\n2,A\n2,B\n3,C\n", "e.csv")
    rows = [f"2027-06-{day},{start},60" for day, _, start, *_ in SLOTS]
    calendar = table("\n".join(["date,start,minutes", *rows]), "calendar.csv")
    rooms = table(f"room,seats,available\nHall,2,{opening}\nDesk,1,1..3\n")
    expected = {
        (a, b, c)
        for a, b, c in product((1, 2, 3), repeat=3)
        if a != b
        and all(2 * (a == p) + (b == p) + (c == p) <= 1 + 2 * (p in periods) for p in (1, 2, 3))
    }
    assert set(as_tuples(solve_all(read(enrolments, calendar=calendar, rooms=rooms)))) == expected
