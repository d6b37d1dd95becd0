"""Rooms and staff: what is refused, explained, kept and handed out."""

import openpyxl
import pytest

from encode import InputError, check, explain, read, solve
from encode.formats.answers import read_answer, write_answer
from tests.support import run, run_json
from tests.timetable.support import written

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")

DAYS = "date,start,minutes\n2027-06-07,9:00,90\n2027-06-07,14:00,90\n2027-06-08,9:00,90"
ROOMS = "room,capacity,features\nHall,30,\nLab,12,PC; ramp"


@pytest.fixture
def office(tmp_path):
    def load(sizes, both=(), **options):
        rows = [(f"{exam}{k}", exam) for exam, size in sizes.items() for k in range(size)]
        rows += [("ann", exam) for exam in both]
        for name, text in options.items():
            if isinstance(text, str) and "\n" in text:
                options[name] = written(tmp_path, name, text, [])
        return read(written(tmp_path, "e", "student,exam", rows), **options)

    return load


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exams": "exam,needs\nB,\nA,Hal"}, r"exams\.csv:3: 'A' .*'Hal' is neither .*mean 'Hall'"),
        ({"exams": "exam,needs\nB,piano"}, r"exams\.csv:2: .*'piano' is neither a room"),
        ({"exams": "exam,needs\nB,Hall; pc"}, "no one room is all of"),
        ({"exams": "exam,needs\nA,pc"}, r"exams\.csv:2: 'A' has 20 students, too many"),
        ({"exams": "exam,alone\nA,perhaps"}, r":2: 'perhaps' under 'alone' is neither"),
        ({"exams": "exam,alone\nA,yes", "rooms": None}, r":2: 'A' asks for a room.*--rooms"),
        ({"rooms": "room,seats,shared\nBox,9,no"}, r"rooms\.csv:2: 'A' has 20 students"),
        ({"rooms": "room,seats,penalty\nBox,90,-1"}, ":2: a penalty cannot be negative"),
        ({"staff": "person,exam\nJo,Z"}, r"staff\.csv:2: 'Z' is not in the enrolments"),
        ({"cost": "splits=1"}, "split"),
        ({"cost": "split=-1"}, "NAME=W"),
        ({"cost": ["split=1", "split=2"]}, "two weights"),
        ({"cost": "mixed-durations=1"}, "give --exams"),
        ({"cost": "same-day=1"}, "give --calendar"),
        ({"cost": "split=1", "rooms": None}, "needs --rooms"),
        ({"most_within": "2", "calendar": DAYS}, "such as 2/24"),
        ({"penalties": True}, "does not apply"),
    ],
)
def test_bad_input_is_refused(office, options, message):
    with pytest.raises(InputError, match=message):
        office({"A": 20, "B": 5}, **{"periods": 2, "rooms": ROOMS} | options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"exams": "exam,needs\nA,pc\nB,ramp"},
            "too few seats in Lab. The exams that can sit nowhere else need 16",
        ),
        ({"exams": "exam,alone\nA,x\nB,x\nC,x"}, "too few rooms. These 3 exams can share no room"),
        ({"rooms": "room,seats,shared\nP,50,no\nQ,50,no"}, "give only 2 such sittings"),
        ({"staff": "lecturer,exam\nJo,A\nJo,C"}, "Staff member Jo has them all"),
        ({"staff": "person,exam\nJo,A\nJo,C", "together": "group,exam\n1,A\n1,C"}, "Jo has"),
        ({"both": "ABC", "periods": 3, "most_within": "2/24"}, "At most 2 within 24 hours"),
        ({"rooms": "room,seats\nP,15\nQ,9", "exams": "exam,alone\nA,yes"}, "too few rooms"),
        ({"rooms": "room,seats\nP,17\nQ,7", "cost": "split=1"}, "too few seats in P"),
        ({"rooms": "room,seats\nP,20\nQ,9", "exams": "exam,needs,alone\nA,P,x"}, "cannot all be"),
    ],
)
def test_a_lack_of_rooms_or_people_is_explained(office, options, words):
    model = office(
        dict.fromkeys("ABC", 8), **{"calendar": DAYS, "periods": 1, "rooms": ROOMS} | options
    )
    result = explain(model)
    assert words in result.reason and solve(model).status == "unsatisfiable"
    assert check(model, result).evidence == ("search" if "cannot" in words else "count")


@pytest.mark.parametrize("cost", [None, "split=0"])
def test_no_part_is_tiny_and_a_group_stays_in_one_room(office, cost):
    rooms, together = "room,seats\nP,16\nQ,16\nR,16\nS,16\nT,16", "group,exam\n1,B\n1,C"
    model = office(
        {"A": 33, "B": 7, "C": 7, "D": 9}, periods=1, rooms=rooms, together=together, cost=cost
    )
    seated = solve(model).rooms
    assert min(seated["A"].values()) >= 10 and seated["B"].keys() == seated["C"].keys()


@pytest.mark.parametrize("solver", [None, "glucose4", "cbc"])
def test_a_split_that_costs_nothing_is_still_not_made(office, solver):
    rooms = "room,seats,shared\nP,40,yes\nQ,40,yes\nR,40,no"
    result = solve(office(dict.fromkeys("ABC", 40), periods=2, rooms=rooms), solver=solver)
    assert result.status == "satisfiable" and all(len(own) == 1 for own in result.rooms.values())


@pytest.mark.parametrize("cost", [None, "split=1"])
@pytest.mark.parametrize("name", ["old.json", "old.csv", "old.xlsx"])
def test_keep_keeps_rooms(office, tmp_path, name, cost):
    rules = {"periods": 1, "rooms": 'room,seats\n"=P, (2)",30\nQ,30\nR,9', "cost": cost}
    old = {"A": {"=P, (2)": 20, "Q": 20}, "B": {"Q": 5}}
    answer = {"values": {"A": 1, "B": 1}, "rooms": old}
    write_answer(str(tmp_path / name), model := office({"A": 40, "B": 5}, **rules), answer)
    assert check(model, read_answer(str(tmp_path / name)))
    result = solve(office({"A": 41, "B": 5, "C": 4}, **rules, keep=tmp_path / name))
    assert all(result.rooms[exam].keys() == own.keys() for exam, own in old.items())


def test_the_new_sheets_hold_names_as_text_and_list_every_clash(tmp_path):
    enrolments = written(
        tmp_path, "e", "student,exam", [("=ann", "+A"), ("=ann", "B"), ("bo", "B")]
    )
    rules = ["--periods", 1, "--cost", "clash=7", "--rooms", written(tmp_path, "r", ROOMS, [])]
    rules += ["--exams", written(tmp_path, "x", "exam,title", [("+A", "=1+1"), ("B", "Bees")])]
    rules += ["--staff", written(tmp_path, "s", "person,exam", [("=Jo", "+A")])]
    answer = run_json("solve", enrolments, *rules, "-o", tmp_path / "t.xlsx")
    assert answer["clashes"] == [{"student": "=ann", "period": 1, "exams": ["+A", "B"]}]
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert list(book["costs"].values)[1:] == [("clash", 7)]
    assert list(book["clashes"].values)[1:] == [("=ann", 1, "+A; B")]
    assert list(book["staff"].values)[1:] == [("=Jo", "+A", 1, *answer["rooms"]["+A"], "=1+1")]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert "objective: 7" in run("check", enrolments, tmp_path / "t.xlsx", *rules).stdout
    assert (
        "student =ann: +A, B" in run("solve", enrolments, *rules, "-o", tmp_path / "t.csv").stdout
    )
    assert ",'=1+1" in (tmp_path / "t.csv").read_text()
    for flags in ([], ["--anonymous"]):
        run("solve", enrolments, *rules, "--report", page := tmp_path / "t.html", *flags)
        text = page.read_text()
        assert "Bees" in text and ("=ann" in text, '"bo"' in text) == (not flags, not flags)


def test_full_rooms_with_no_rules_are_packed_without_a_split(office):
    sizes = dict(zip("ABCDEFG", (12, 12, 8, 8, 8, 6, 6)))
    result = solve(office(sizes, periods=1, rooms="room,seats\nP,20\nQ,20\nR,20"))
    assert all(len(own) == 1 for own in result.rooms.values())
