"""Every engine on small offices with every rule and cost, against brute force."""

import pickle
from collections import Counter
from itertools import islice
from random import Random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from encode import check, count, explain, read, solve, to_wcnf
from encode.engines.local.kempe_annealing import placement, schedule
from encode.engines.local.kempe_annealing.metropolis import CLASHES, COST, EXCESS
from encode.flatten import flatten
from encode.formats.decoding import decode
from encode.solve import running
from tests.support import in_this_process, sample
from tests.timetable.small_offices import SmallOffice

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
SEEDS = range(sample(60, "OFFICES"))


@pytest.fixture(autouse=True)
def _here(monkeypatch):
    monkeypatch.setattr(running, "stream", in_this_process)


def by_rc2(model, folder):
    to_wcnf(model).write(path := folder / "m.wcnf")
    if (found := RC2(WCNF(from_file=str(path))).compute()) is None:
        return None
    (folder / "answer").write_text(f"s OPTIMUM FOUND\nv {' '.join(map(str, found))}\n")
    _, values, objective, *_ = decode(str(path), str(folder / "answer"))
    assert check(model, {"values": values, "objective": objective})
    return objective, model.listed(values)


def by_annealing(model):
    placed = placement.placement(flatten(model, whole=True))
    start = next(filter(None, islice(schedule.first_solution(placed, 0, {}), 1)))
    progress = [k / 10 for k in range(10)]
    return [start, *filter(None, schedule.cheapest(placed, start, [(0,)], 1, 0, progress))][-1]


def test_every_engine_reaches_the_optimum_of_brute_force(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "MOVES_A_ROUND", 20_000)
    monkeypatch.setattr(schedule, "_MOVES_A_PRICING", 200)
    paid, solvable = Counter(), 0
    for seed in SEEDS:
        office = SmallOffice(tmp_path, seed)
        model, valid = read(office.path, **office.options), list(office.timetables())
        best = min((costs.total() for _, _, costs in valid), default=None)
        answers = [solve(model, solver=name).as_json() for name in (None, "glucose4", "cbc")]
        assert {each["status"] for each in answers} == {"optimal" if valid else "unsatisfiable"}, (
            seed
        )
        assert count(model).count == len({tuple(period.values()) for period, _, _ in valid})
        assert check(model, explain(model))
        if not valid:
            assert by_rc2(model, tmp_path) is None
            continue
        objective, values = by_rc2(model, tmp_path)
        assert objective == best, seed
        for own in (values, by_annealing(model)):
            assert not model.broken(own)
            found = {"values": model.by_name(own), "objective": model.goal().value(own)}
            answers.append(found | model.style.details(own))
        for answer in answers:
            assert (answer["values"], answer["rooms"], +Counter(answer["costs"])) in valid, seed
            assert answer["objective"] == sum(answer["costs"].values()) == best, seed
            assert check(model, answer).costs == answer["costs"]
        paid, solvable = paid + sum((costs for _, _, costs in valid), Counter()), solvable + 1
    assert len(paid) == 8 and len(SEEDS) / 2 < solvable < len(SEEDS)


def test_check_accepts_exactly_the_timetables_of_brute_force(tmp_path):
    verdicts = Counter()
    for seed in SEEDS:
        office, random = SmallOffice(tmp_path, seed), Random(seed)
        model, valid = read(office.path, **office.options), list(office.timetables())
        for period, rooms, _ in random.choices(valid, k=20) if valid else ():
            exam, room = random.choice("ABCD"), random.choice(list(office.rooms))
            size = office.sizes[exam]
            seats = random.choice(
                [{room: size}, *office.seatings(exam), {"Hall": size - 1, "Lab": 1}]
            )
            changed = period | {exam: random.randint(1, 3)}, rooms | {exam: seats}
            expected = next((costs for *each, costs in valid if tuple(each) == changed), None)
            verdict = check(model, {"values": changed[0], "rooms": changed[1]})
            assert (+Counter(verdict.costs) if verdict else None) == expected, seed
            verdicts[bool(verdict)] += 1
    assert min(verdicts[True], verdicts[False]) > len(SEEDS)


@pytest.mark.parametrize("keep", [False, True])
def test_the_incremental_cost_is_the_cost_worked_out_afresh(tmp_path, keep):
    states = Counter()
    for seed in SEEDS:
        office = SmallOffice(tmp_path, seed)
        (saved := tmp_path / "old.csv").write_text(
            'exam,period,rooms\nA,1,"Hall (10), Lab (11)"\nB,2,Lab'
        )
        model = read(office.path, **office.options, keep=saved if keep else None)
        if (placed := placement.placement(flatten(model, whole=True))) is None:
            continue  # a group clashes with itself
        chain = schedule._Chain(placed, placed.positions({}), [seed], 1.0)
        for step in range(40):
            chain.anneal(50, (5.0, *[(0.1, 3.0, 1e5)[step % 3]] * 2), (60, 60, 60), -1)
            totals, values = chain.state.totals, placed.solution(chain.state.at)
            assert totals[COST] == model.goal().cost(values), seed
            assert bool(totals[CLASHES] or totals[EXCESS]) == bool(model.broken(values)), seed
            afresh = schedule._Chain(placed, placed.restored(values), [seed], 1.0).state.totals
            assert afresh[:3].tolist() == totals[:3].tolist()
            states[bool(model.broken(values))] += 1
    assert min(states[True], states[False]) > len(SEEDS)


def test_keep_moves_the_fewest_exams_and_then_the_fewest_rooms(tmp_path):
    for seed in SEEDS:
        office, random = SmallOffice(tmp_path, seed), Random(seed)
        old = {exam: (random.randint(1, 3), random.choice(["Hall", "Lab"])) for exam in "BCD"}
        rows = "".join(f"{exam},{period},{room}\n" for exam, (period, room) in old.items())
        (saved := tmp_path / "old.csv").write_text("exam,period,rooms\n" + rows)

        def rank(period, rooms, costs, old=old):
            moved = sum(period[exam] != own[0] for exam, own in old.items())
            return moved, sum(own[1] not in rooms[e] for e, own in old.items()), sum(costs.values())

        if not office.group and (valid := list(office.timetables())):
            result = solve(read(office.path, **office.options, keep=saved))
            best = min(rank(*each) for each in valid)
            assert rank(result.values, result.rooms, result.costs) == best, seed
            assert (result.status, result.objective) == ("optimal", best[0])


def test_a_saved_model_has_the_same_optimum(tmp_path):
    for seed in SEEDS[:4]:
        office = SmallOffice(tmp_path, seed)
        read(office.path, **office.options).save(tmp_path / "m.json")
        best = min((costs.total() for _, _, costs in office.timetables()), default=None)
        assert solve(read(tmp_path / "m.json"), solver="glucose4").objective == best


def test_costs_past_32_bits_are_priced_and_a_model_goes_to_another_process(tmp_path):
    office = SmallOffice(tmp_path, 1)
    office.weights |= {"clash": 999_999_999, "same-day": 2}
    model = pickle.loads(pickle.dumps(read(office.path, **office.options)))
    best = min(costs.total() for _, _, costs in office.timetables())
    assert model.goal().value(by_annealing(model)) == best
