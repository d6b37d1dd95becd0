"""The rules and the costs of a timetable, against brute force under an independent judge."""

import json
import signal
import sys
from datetime import date, time
from itertools import product
from random import Random

import openpyxl
import pytest

from benchmarks import judge
from encode import InputError, check, explain, read, solve, solve_all
from encode.engines.local.kempe_annealing import metropolis, phases, placement, schedule
from encode.engines.sat import budgeted, incremental
from encode.solve import running
from encode.timetable import times
from tests.jobs import Job
from tests.support import COMMAND, as_tuples, data, in_this_process, run, run_json, sample
from tests.timetable.support import written

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")

SLOTS = [
    ("07", "09:00"),
    ("07", "12:00"),
    ("07", "15:00"),
    ("08", "09:00"),
    ("08", "15:00"),
    ("10", "09:00"),
]


def random_office(folder, seed):
    """Enrolments, and some of the rules."""
    random, exams = Random(seed), "ABCDE"[: 4 + seed % 2]
    sat = [random.sample(exams, random.choice([1, 2, 2, 3])) for _ in range(4)] + [
        [e] for e in exams
    ]
    path = written(
        folder, "e", "student,exam", [(f"S{k}", e) for k, own in enumerate(sat) for e in own]
    )
    slots = sorted(random.sample(SLOTS, 4))
    lengths = [120, *random.choices([60, 120], k=3)]
    periods = [
        (f"2027-06-{d}", t, m, random.choice(["", "", 4])) for (d, t), m in zip(slots, lengths)
    ]
    rules = {
        "exams": written(
            folder,
            "x",
            "exam,duration",
            [(e, random.choice(["1:00", "1:00", "1:30"])) for e in exams],
        ),
        "together": written(folder, "t", "group,exam", [(1, e) for e in random.sample(exams, 2)]),
        "seats": random.randint(4, 7),
        "rooms": written(
            folder, "r", "room,capacity", [("Hall", 4), ("Gym", random.randint(1, 3))]
        ),
        "most_per_day": random.randint(1, 2),
    }
    rules = {name: rule for name, rule in rules.items() if random.random() < 0.4}
    rules["calendar"] = written(folder, "c", "date,start,minutes,seats", periods)
    everyone = judge.students(path)
    candidates = (dict(zip(exams, row)) for row in product(range(1, 5), repeat=len(exams)))
    return path, rules, [v for v in candidates if not judge.broken(everyone, {"values": v}, rules)]


@pytest.mark.parametrize("engine", ["auto", "glucose4", "cbc", "local"])
def test_rules_costs_and_moves_are_those_of_brute_force(tmp_path, monkeypatch, engine):
    monkeypatch.setattr(running, "stream", in_this_process)
    options, solvable = {"solver": engine} if engine in ("glucose4", "cbc") else {}, 0
    if engine == "local":
        monkeypatch.setattr(budgeted, "SMALL", 0)
        options["workers"] = 1
        monkeypatch.setattr(phases, "_MOVING_ROUNDS", 3)
        monkeypatch.setattr(phases, "_FIRST_ROUNDS", 1)
    for seed in range(sample(36)):
        path, rules, solutions = random_office(tmp_path, seed)
        everyone, days = judge.students(path), judge.dates(rules["calendar"])
        old = {exam: Random(seed + k).randint(1, 5) for k, exam in enumerate("ABCZ")}
        keep = written(tmp_path, "old", "exam,period", old.items())

        def measures(values, everyone=everyone, days=days, old=old):
            moves = sum(values.get(exam, period) != period for exam, period in old.items())
            return (
                moves,
                judge.adjacent(everyone, values, days),
                judge.proximity(everyone, values),
                max(values.values()),
            )

        goals = [{"keep": keep}, {"spread": "adjacent"}, {"spread": "proximity"}, {"fewest": True}]
        for k, goal in enumerate([*goals, goals[0] | goals[1]]):
            model, part = read(path, **rules, **goal), slice(k, k + 1) if k < 4 else slice(2)
            if engine == "local" and k == 4:
                part = slice(1)  # it need not find the best spread among the fewest moves
            result = solve(model, **options)
            best = min((measures(values)[part] for values in solutions), default=None)
            assert (result.status == "unsatisfiable") == (best is None), seed
            if best:
                assert measures(result.values)[part] == best and result.objective == best[0], seed
                assert not judge.broken(everyone, result.as_json(), rules) and check(model, result)
                assert result.status == "optimal" or (engine == "local" and "spread" in goal)
        if engine == "auto":
            model = read(path, **rules)
            assert as_tuples(solve_all(model)) == {tuple(v.values()) for v in solutions}
            assert check(model, explain(model))
        solvable += bool(solutions)
    assert 8 < solvable < 24


@pytest.mark.parametrize(
    ("name", "total"), [("hec-s-92", 28342), ("sta-f-83", 95947), ("yor-f-83", 32470)]
)
def test_published_timetables_have_their_published_cost(name, total):
    path, lines = data(f"toronto/{name}.stu"), data(f"toronto/solutions/{name}.sol").read_text()
    values = {
        f"{int(exam):04}": int(period) + 1
        for exam, period in map(str.split, lines.strip().splitlines())
    }
    assert judge.proximity(judge.students(path), values) == total
    model = read(path, periods=max(values.values()), spread="proximity")
    assert check(model, {"values": values, "objective": total})


@pytest.fixture
def ring(tmp_path):
    """Too large for SAT to be tried first: 60 exams, each sharing students with the next three."""
    rows = [
        (f"S{k}_{step}", f"E{(k + d) % 60}")
        for k in range(60)
        for step in (1, 2, 3)
        for d in (0, step)
    ]
    return written(tmp_path, "ring", "student,exam", rows)


def test_a_seed_gives_one_answer_and_no_claim_of_optimality(ring, monkeypatch):
    monkeypatch.setattr(phases, "_MOVES_A_VALUE", 2000)
    model = read(ring, periods=12, seats=40, spread="proximity")
    first, again, other = (solve(model, seed=seed) for seed in (1, 1, 2))
    assert first.values == again.values != other.values
    assert first.status == "satisfiable" and first.bound < first.objective
    assert solve(read(ring, periods=40, spread="proximity")).status == "optimal"


@pytest.mark.parametrize(("waits", "builds"), [(0, 1), (10**9, 0)])
def test_no_formula_is_built_if_the_annealing_answers_during_the_wait(
    ring, monkeypatch, waits, builds
):
    built, build = [], incremental.compile_once
    monkeypatch.setattr(incremental, "compile_once", lambda *own: built.append(own) or build(*own))
    monkeypatch.setattr(running, "stream", in_this_process)
    monkeypatch.setattr(budgeted, "_WAITS_A_SECOND", waits)
    model = read(ring, periods=40, seats=40, spread="proximity")
    assert solve(model, workers=1).status == "optimal"
    assert sum(instance.problem.objective is None for instance, *_ in built) == builds


def test_without_numba_it_says_so_and_goes_on(ring, monkeypatch):
    monkeypatch.setitem(sys.modules, phases.__name__, None)
    monkeypatch.setattr(budgeted, "_CONFLICTS", 500)
    with pytest.warns(RuntimeWarning, match="Numba cannot be loaded"):
        assert solve(read(ring, periods=12, seats=40, spread="proximity")).status == "satisfiable"


def test_ctrl_c_saves_the_best_so_far(ring, tmp_path):
    flags = [ring, "--periods", 12, "--spread", "proximity"]
    job = Job(tmp_path, [*COMMAND, "solve", *flags, "--time-limit", 5000, "-o", tmp_path / "t.csv"])
    assert any(" best " in line and "best none" not in line for line in job.process.stderr)
    job.process.send_signal(signal.SIGINT)
    assert (
        job.finish()[0] == 130
        and run("check", flags[0], tmp_path / "t.csv", *flags[1:]).returncode == 0
    )


CALENDAR = [("2027-06-07", "09:00", 180), ("2027-06-07", "14:00", 60), ("2027-06-08", "09:00", 60)]
ENROLMENTS = [
    ("ann", "Art"),
    ("ann", "Bio"),
    ("bob", "Bio"),
    ("bob", "Law"),
    ("cy", "Art"),
    ("cy", "Zoo"),
]


@pytest.fixture
def office(tmp_path):
    def load(enrolments=ENROLMENTS, **options):
        headers = {"exams": "exam,duration", "together": "group,exam", "rooms": "room,capacity"}
        headers |= {"calendar": "date,start,minutes", "available": "exam,dates"}
        options = {"calendar": CALENDAR} | options
        files = {
            k: written(tmp_path, k, headers[k], rows)
            for k, rows in options.items()
            if k in headers and rows
        }
        plain = {k: value for k, value in options.items() if k not in headers}
        return read(written(tmp_path, "e", "student,exam", enrolments), **files, **plain)

    return load


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seats": 1}, "too few seats. Art has 2 students"),
        ({"seats": 2, "periods": 2}, "too few seats. These 4 exams need 6 seats"),
        ({"exams": [("Art", "2:00"), ("Bio", 90)]}, "too few long periods. These 2 exams"),
        (
            {"exams": [("Art", "2:00"), ("Law", 90)], "seats": 2},
            "too few long periods. The 2 exams of 90 minutes",
        ),
        (
            {"together": [("G", "Zoo"), ("G", "Law"), ("G", "Bio")]},
            "group G must share a period, but student bob sits both",
        ),
        (
            {"together": [(1, "Art"), (1, "Law"), (2, "Law"), (2, "Zoo")]},
            "groups 1 and 2 must share a period, but student cy",
        ),
        (
            {"together": [("G", "Art"), ("G", "Law")], "seats": 2},
            "no period seats their 3 students",
        ),
        (
            {
                "together": [("G", "Art"), ("G", "Law")],
                "exams": [("Art", 99)],
                "available": [("Law", 3)],
            },
            "none is open to them all",
        ),
        ({"most_per_day": 1, "periods": 2}, "Student ann has 2 exams in 1 day"),
    ],
)
def test_impossible_rules_are_explained_in_the_words_of_the_office(office, options, words):
    model = office(**options)
    result = explain(model)
    assert words in result.reason and check(model, result)
    assert solve(model).status == "unsatisfiable"


def test_the_groups_that_nottingham_asked_for():
    path, asked = data("enrolments/nottingham-1994.csv"), data("nottingham/together-as-asked.csv")
    reason = explain(read(path, periods=32, together=asked)).reason
    group, student, first, second = (reason.replace(".", "").split()[k] for k in (4, 11, -3, -1))
    assert {first, second} <= {row["exam"] for row in judge.rows(asked) if row["group"] == group}
    assert {first, second} <= {row["exam"] for row in judge.rows(path) if row["student"] == student}


@pytest.mark.parametrize(
    "cells",
    [
        ["2027-06-07"],
        ["2027-06-07 00:00:00"],
        ["07/06/2027", "14/06/2027"],
        ["6/7/27", "6/14/27"],
        ["7.6.2027", "30.6.2027"],
        ["Monday, 7 June 2027"],
        ["07-Jun-27"],
        ["Jun 7, 2027"],
        ["20270607"],
    ],
    ids=str,
)
def test_dates_as_spreadsheets_save_them(cells):
    assert times.Dates(cells).read(cells[0]) == date(2027, 6, 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"calendar": [("07/06/2027", "9:00", 60)]},
            r"calendar\.csv:2: .*--dates dmy.*--dates mdy",
        ),
        ({"calendar": [("46545", "9:00", 60)]}, "no such date as '46545'"),
        ({"calendar": [("2027-06-31", "9:00", 60)]}, "no such date"),
        ({"calendar": [("2027-06-07", "0.375", 60)]}, "not a time of day"),
        ({"calendar": CALENDAR[::-1]}, ":3: .*in order"),
        ({"periods": 4}, "3 periods here, not 4"),
        ({"exams": [("Art", "1.5")]}, ":2: '1.5' is not a length of time"),
        ({"exams": [("Art", "4:00")]}, "'Art' takes 240 minutes"),
        ({"together": [(1, "Arts")]}, ":2: .*did you mean 'Art'"),
        ({"rooms": [("Hall", 5), ("Hall", 6)]}, ":3: .*twice"),
        ({"calendar": None, "periods": 3, "most_per_day": 1}, "give --calendar"),
        (
            {"calendar": None, "periods": 3, "available": [("Art", "2027-06-07")]},
            "needs --calendar",
        ),
        ({"fewest": True, "spread": "proximity"}, "--fewest periods first"),
    ],
)
def test_bad_rules_are_refused(office, options, message):
    with pytest.raises(InputError, match=message):
        office(**options)


def test_availability_by_date(office):
    model = office(
        available=[("Art", "2027-06-07"), ("Bio", "8 June 2027"), ("Law", "2027-06-01..2027-06-30")]
    )
    assert [str(model[exam].domain) for exam in ("Art", "Bio", "Law")] == ["1..2", "3", "1..3"]


def test_a_chain_that_no_price_mends_returns_to_its_last_solution(office):
    from encode.flatten import flatten

    placed = placement.placement(flatten(office(spread="proximity")))
    start = placed.positions(
        dict(enumerate(next(filter(None, schedule.first_solution(placed, 0, {})))))
    )
    chain = schedule._Chain(placed, start, [0], 1e9)
    chain.state = metropolis.new_state(placed.arrays, None, 0 * start, chain.state.random)
    assert chain.state.totals[metropolis.CLASHES]
    chain.run(1.0, False, metropolis.NONE_YET)  # that cost is enough, so no move is made
    assert chain.state.at.tolist() == start.tolist()


def test_a_row_of_totals_is_not_a_room(office):
    enrolments = [(f"s{k}", "A") for k in range(6)]
    model = office(enrolments, periods=1, rooms=[("Hall", 3), ("Gym", 2), ("Total", 5)])
    assert "left out the total on line 4" in model.notes[-1]
    assert solve(model).status == "unsatisfiable"


def test_rooms_split_only_what_they_must_and_are_checked(office):
    sizes = {"A": 9, "B": 3, "C": 3, "D": 2, "E": 2, "F": 2}
    enrolments = [(f"{exam}{k}", exam) for exam, size in sizes.items() for k in range(size)]
    model = office(enrolments, periods=1, rooms=[("Hall", 7), ("Gym", 7), ("Lab", 7)])
    answer = solve(model).as_json()
    assert [exam for exam, rooms in answer["rooms"].items() if len(rooms) > 1] == ["A"]
    answer["rooms"]["A"] = {"Hall": 9}
    assert "Hall has 7 seats" in check(model, answer).message


def test_the_workbook_and_a_late_change(tmp_path):
    enrolments = written(tmp_path, "e", "student,exam", [*ENROLMENTS, ("=cy", "Zoo")])
    rules = ["--calendar", written(tmp_path, "c", "date,start,minutes", CALENDAR)]
    rules += ["--rooms", written(tmp_path, "r", "room,capacity", [("=Hall", 9)])]
    saved = tmp_path / "t.xlsx"
    first = run_json("solve", enrolments, *rules, "-o", saved)["values"]
    book = openpyxl.load_workbook(saved)
    assert book.sheetnames == ["timetable", "periods", "rooms", "students"]
    own = [row for row in book["students"].iter_rows() if row[0].value == "ann"]
    assert {row[1].value: row[2].value for row in own} == {
        exam: first[exam] for exam in ("Art", "Bio")
    }
    assert own[0][4].value in (time(9), time(14)) and (own[0][5].value, own[0][5].data_type) == (
        "=Hall",
        "s",
    )
    assert book["periods"].max_row == 4 and run("check", enrolments, saved, *rules).returncode == 0
    together = next((a, b) for a in first for b in first if a < b and first[a] == first[b])
    late = written(tmp_path, "late", "student,exam", [("di", exam) for exam in together])
    repaired = run_json("solve", enrolments, "--add", late, *rules, "--keep", saved)
    ((exam, move),) = repaired["moves"].items()
    assert (repaired["status"], repaired["objective"]) == ("optimal", 1)
    assert move == [first[exam], repaired["values"][exam]]
    for verb in ("cnf", "mip"):
        finished = run(
            verb,
            enrolments,
            *rules,
            "--keep",
            saved,
            "--spread",
            "adjacent",
            "-o",
            tmp_path / verb,
            "--json",
        )
        assert json.loads(finished.stdout)["stats"]["variables"] > 10
