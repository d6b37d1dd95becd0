"""ITC 2007 with its rooms and costs."""

import re
from contextlib import suppress

import pytest

from benchmarks import itc_judge
from encode import InputError, check, read, solve
from encode.engines.local.kempe_annealing import phases
from encode.formats.answers import read_answer, write_answer
from tests.support import data, run, run_json

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")

SMALL = """[Exams:4]
60, 1, 2, 3
90, 1, 4
60, 5
90, 2, 6
[Periods:3]
15:04:2005, 09:30:00, 90, 0
15:04:2005, 14:00:00, 90, 7
16:04:2005, 09:30:00, 60, 0
[Rooms:2]
4, 0
2, 3
[PeriodHardConstraints]
0, AFTER, 2
[RoomHardConstraints]
3, ROOM_EXCLUSIVE
[InstitutionalWeightings]
TWOINAROW, 7
TWOINADAY, 5
PERIODSPREAD, 2
NONMIXEDDURATIONS,10
FRONTLOAD,1,1,5
"""


@pytest.mark.parametrize("number", [1, 2, 4, 5, 6, 8, 9, 11])
def test_a_published_timetable_has_the_manifests_cost(number):
    instance, name = (
        data(f"itc2007/exam_comp_set{number}.exam"),
        f"itc2007/solutions/set{number}.sln",
    )
    (cost,) = map(
        int, re.findall(rf"(?m)^{name}\t.*\tcost=(\d+)", data("MANIFEST.tsv").read_text())
    )
    verdict = check(read(instance, penalties=True), read_answer(str(data(name))))
    assert verdict.objective == itc_judge.cost(instance, data(name)) == cost
    if number == 1:
        assert list(verdict.costs.values()) == [140, 0, 2820, 400, 250, 1450, 270]


def test_a_small_instance_is_closed_and_saved_in_the_competitions_format(tmp_path):
    (path := tmp_path / "m.exam").write_text(SMALL)
    saved, costs = tmp_path / "a.sln", []
    for number in range(6**4):
        saved.write_text(
            "".join("{}, {}\n".format(*divmod(number // 6**k % 6, 2)) for k in range(4))
        )
        with suppress(ValueError):
            costs.append(itc_judge.cost(path, saved))
    answer = run_json("solve", path, "--penalties", "-o", saved)
    assert (answer["status"], answer["objective"]) == ("optimal", min(costs))
    assert itc_judge.cost(path, saved) == run_json("check", path, saved)["objective"] == min(costs)
    saved.write_text("2, 0\n0, 0\n0, 1\n0, 0\n")
    assert "may not share" in run("check", path, saved, "--penalties").stdout
    assert "objective" not in run_json("solve", path, "-o", saved)
    assert saved.read_text().startswith("{") and run("check", path, saved).returncode == 0


def test_a_duration_of_zero_mixes_with_others(tmp_path):
    (path := tmp_path / "m.exam").write_text(SMALL.replace("60, 5", "0, 5"))
    (saved := tmp_path / "a.sln").write_text("2, 0\n0, 0\n0, 0\n1, 0\n")
    verdict = check(read(path, penalties=True), read_answer(str(saved)))
    assert (verdict.costs["mixed-durations"], verdict.objective) == (
        10,
        itc_judge.cost(path, saved),
    )


def test_a_real_instance_gets_a_feasible_timetable(tmp_path, monkeypatch):
    monkeypatch.setattr(phases, "_MOST_MOVES", 3_000_000)
    model = read(path := data("itc2007/exam_comp_set2.exam"), penalties=True)
    write_answer(str(tmp_path / "a.sln"), model, (result := solve(model)).as_json())
    assert (result.status, result.objective) == (
        "satisfiable",
        itc_judge.cost(path, tmp_path / "a.sln"),
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4, 0\n", "2, 0\n", ":2: '0' has 3 students, too many for every room"),
        ("2, 3\n[", "2\n[", ":12: expected a room's seats"),
        ("16:04", "31:04", ":9: expected a date"),
        ("16:04", "14:04", ":9: .* in order"),
        ("3, ROOM", "4, ROOM", ":16: expected an exam"),
        ("TWOINADAY", "TWOINAWEEK", ":19: .*TWOINAWEEK"),
        ("FRONTLOAD,1,", "FRONTLOAD,", ":22: expected 3 numbers"),
    ],
)
def test_faults_are_located(tmp_path, old, new, message):
    (path := tmp_path / "m.exam").write_text(SMALL.replace(old, new))
    with pytest.raises(InputError, match=message):
        read(path, penalties=True)
    assert read(path).variables
