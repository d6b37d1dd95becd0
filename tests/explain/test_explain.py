import json
from copy import deepcopy
from random import Random

import pytest

from encode import Model, ModelWarning, check, explain, read
from encode.families import ordered, pathological, staged
from encode.model import AllDifferent
from tests import support
from tests.explain.test_weights import tight_model
from tests.support import brute_force, case

UNSOLVABLE = {
    "hall-condition-gap": (case("hall-condition-gap"), "chain"),
    "hall-condition-gap-holes": (case("hall-condition-gap-holes"), "core"),
    "three-petals": (case("three-petals"), "chain"),
    "pathological-2": (case("pathological-2"), "hall"),
    "staged-2-tight": (case("staged-2-tight"), "overfull"),
    "pathological-50": (pathological(50), "hall"),
    "staged-4": (staged(4, 0), "overfull"),
}


def widened(model):
    copy = deepcopy(model)
    for variable in copy.variables:
        variable.domain = variable.domain.of(range(-300, 300))
    return copy


@pytest.mark.parametrize("name", UNSOLVABLE)
def test_an_explanation_is_accepted_only_for_its_own_model(name):
    model, kind = UNSOLVABLE[name]
    answer = json.loads(json.dumps(explain(model).as_json()))
    assert (answer["status"], answer["explanation"]["kind"]) == ("unsatisfiable", kind)
    verdict = check(model, answer)
    assert verdict and ("solved again" if kind == "core" else "by counting") in verdict.message
    assert not check(widened(model), answer)
    looser = deepcopy(model)
    del looser.constraints[0]
    assert not check(looser, answer)


def tamperings(node):
    """Every copy of a JSON value with one number changed, one text changed or one item gone."""
    if isinstance(node, (dict, list)):
        for key in node if isinstance(node, dict) else range(len(node)):
            if key != "minimal":
                for changed in tamperings(node[key]):
                    copy = deepcopy(node)
                    copy[key] = changed
                    yield copy
                copy = deepcopy(node)
                del copy[key]
                yield copy
    else:
        yield node + "9" if isinstance(node, str) else node - 100
    yield None


@pytest.mark.parametrize("name", [name for name in UNSOLVABLE if "50" not in name])
def test_tampering_is_rejected(name):
    model, _ = UNSOLVABLE[name]
    for certificate in tamperings(explain(model).explanation):
        # Only stretching a need over values that no variable has leaves an explanation true.
        if check(model, {"explanation": certificate}):
            assert any(
                step["interval"][0] < -50 for step in certificate["needs"] + certificate["allows"]
            )


def test_sums_that_add_up_but_prove_nothing_are_rejected():
    model = case("running-example")
    step = {"interval": [1, 3], "members": ["x3", "x4"], "count": 2}
    elsewhere = {"interval": [1, 1], "members": [], "count": 1}
    forged = [
        {"kind": "overfull", "members": ["x2", "x2", "x2"], "values": "1..2", "variables": ["x2"]},
        {"kind": "overfull", "members": ["x2", "x3", "x4", "x6"], "values": "1..3"},
        {"kind": "overfull", "members": [1, 1], "values": "1", "variables": []},
        {"kind": "chain", "core": ["x3", "x4"], "needs": [step], "allows": [elsewhere]},
        {"kind": "repeated", "variables": ["x1"]},
    ]
    for certificate in forged:
        certificate.setdefault("variables", certificate.get("members") or certificate.get("core"))
        assert not check(model, {"explanation": certificate})


def test_random_models_get_a_true_and_minimal_reason():
    kinds, random = set(), Random(0)
    models = [support.random_model(seed) for seed in range(500)]
    models += [support.sunflower_model(support.random_regions(random, 3)) for _ in range(400)]
    for _ in range(200):
        core = [(1, 6)] * random.randint(3, 4)
        petals = [[(low, low + random.randint(0, 1))] for low in random.choices(range(1, 6), k=4)]
        models.append(support.sunflower_model([core, *petals]))
    models += map(tight_model, range(60))
    for model in models:
        result = explain(model)
        assert (result.explanation is None) == bool(brute_force(model))
        assert check(model, result)
        if result.explanation:
            kinds.add(result.explanation["kind"])
            assert all(name in result.reason for name in result.explanation["variables"])
        if result.explanation and result.explanation["kind"] == "core":
            core = [
                model.constraints[entry["index"]] for entry in result.explanation["constraints"]
            ]
            for k, entry in enumerate(result.explanation["constraints"]):
                if isinstance(core[k], AllDifferent):
                    kept = tuple(model[name].index for name in entry["variables"])
                    core[k] = core[k]._replace(variables=kept)
            for left_out in range(len(core)):
                model.constraints = core[:left_out] + core[left_out + 1 :]
                assert brute_force(model)
    assert kinds == {"overfull", "hall", "chain", "weighted", "core"}


def test_variables_that_play_no_part_are_left_out():
    model = pathological(2)
    needed = model.names()
    model.all_different(model.variables[:6], model.variable("spare", "1..20"))
    del model.constraints[0]
    assert explain(model).explanation["variables"] == needed


def test_a_core_where_direct_clauses_would_never_finish():
    model = ordered(10, 31, 20, 70, 2)
    result = explain(model)
    assert result.status == "unsatisfiable" and check(model, result)


def test_a_repeated_variable():
    model = Model()
    with pytest.warns(ModelWarning):
        model.all_different(model.variable("x", "1..9"), "x")
    result = explain(model)
    assert (
        result.reason == "x is twice in one AllDifferent, so it would have to differ from itself."
    )
    assert check(model, result)


def test_a_timetable_speaks_of_exams_students_and_periods(tmp_path):
    path = tmp_path / "e.csv"
    path.write_text("student,exam\nann,art\nann,bio\nbob,bio\nbob,law\ncy,art\ncy,law\ncy,x\n")
    model = read(path, periods=2)
    del model.constraints[2]
    model.all_different("art", "law", label="student cy")
    reason = explain(model).reason
    assert "These 3 exams need different periods, but have only 2" in reason
    assert "student bob sits bio, law" in reason and " x" not in reason
