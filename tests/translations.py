"""Written files, read back by other people's parsers and asked about one assignment at a time."""

import json
import re
from functools import partial
from itertools import product
from random import Random

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from encode.model import Domain, Model
from encode.model.expressions import call


def shared_parts(seed):
    """A small model in which one variable arrives by several ways, and each solution's objective.

    A part is a function of the variables, which builds an expression from the model's and computes
    a number from integers. So the expected values come from Python alone.
    """
    random, model = Random(seed), Model()
    for k in range(random.choice([1, 2, 2, 2, 3])):
        values = random.choice([range(2), range(-1, 2), random.sample(range(-3, 6), 3), range(4)])
        model.variable(f"v{k}", values)
    made = []

    def either(on_model, on_integers, *parts):
        def part(v):
            args = [each(v) for each in parts]
            return on_integers(*args) if isinstance(v, tuple) else on_model(*args)

        return part

    def view():
        k, factor = random.randrange(len(model.variables)), random.choice([1, 1, -1, -1, 2, -3])
        offset = random.randint(-2, 2)
        return random.choice([lambda v: v[k], lambda v: factor * v[k] + offset])

    def number(depth):
        if made and random.random() < 0.3:
            return random.choice(made)
        if not depth or random.random() < 0.3:
            return view()
        a, b, c = number(depth - 1), number(depth - 1), condition(depth - 1)
        k, kept = random.choice([-5, -1, 1, 2, 7]), set(random.sample(range(-3, 6), 4))
        among = partial(call, "in", data=Domain.of(kept))
        cases = [
            lambda v: a(v) + k * b(v),
            lambda v: k * a(v) + b(v) - a(v),
            lambda v: a(v) + k * c(v),
            lambda v: abs(a(v)) + a(v),
            lambda v: a(v) * b(v),
            lambda v: a(v) // k + a(v) % k,
            either(model.maximum, max, a, b),
            either(model.minimum, min, a, lambda v: -a(v), b),
            either(model.where, lambda test, x, y: x if test else y, c, a, b),
            either(lambda x, y: among(x) + k * y, lambda x, y: (x in kept) + k * y, a, b),
            either(lambda *xs: model.distinct(xs), lambda *xs: len(set(xs)), a, b, view()),
        ]
        made.append(random.choice(cases))
        return made[-1]

    def condition(depth):
        a, b = number(depth), number(depth)
        return random.choice(
            [
                lambda v: a(v) <= b(v),
                lambda v: a(v) != b(v),
                lambda v: a(v) + b(v) > 0,
                lambda v: (a(v) == b(v)) | (a(v) < 1),
                lambda v: (a(v) >= 0) ^ (b(v) == 1),
            ]
        )

    xs, tests = model.variables, [condition(1) for _ in range(random.randint(0, 2))]
    model.add(test(xs) for test in tests)
    if random.random() < 0.5:
        members = [number(random.choice([0, 0, 1])) for _ in range(random.randint(2, 3))]
        model.all_different(member(xs) for member in members)
        tests.append(lambda v: len({member(v) for member in members}) == len(members))
    first, second = number(random.choice([1, 2])), number(1)
    if random.random() < 0.2:  # a test on a view of a 0-1 variable is that variable again
        x, is_one = view(), partial(call, "in", data=Domain.of([1]))
        second = either(lambda x: 5 * x + is_one(x + 1), lambda x: 5 * x + (x + 1 == 1), x)
    weight = random.choice([0, 1, -1, 3])
    goal = (lambda v: first(v) + weight * second(v)) if weight else first
    random.choice([model.minimize, model.maximize])(goal(xs))
    return model, {v: goal(v) for v in points(model) if all(test(v) for test in tests)}


def points(model):
    return product(*(variable.domain for variable in model.variables))


def settings_of(text, variable, named, weighed):
    """For each value that the map allows, what to fix: `named` picks from a list of values, and
    `weighed` gets the weighted parts of a number with the rest that they must add up to."""
    entries = re.findall(r"(?m)^. (variable|integer) (.*)", re.sub(r"\n. more ", "", text))
    key, (_, first, second) = entries[variable.index][0], json.loads(entries[variable.index][1])
    if key == "variable":
        return named(first, second)
    return {v: own for v in variable.domain if (own := weighed(second, v - first)) is not None}


def mip_at_each_point(path, model):
    """The file's optimum with the model's variables fixed, wherever that is feasible."""
    import highspy

    text, highs = path.read_text(), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # most of a tiny run
    highs.readModel(str(path))

    def named(stem, values):
        return {v: {f"{stem}{k}": v == own for k, own in enumerate(values)} for v in values}

    def weighed(parts, rest):
        ((_, name),) = parts
        low, high = highs.getCol(highs.getColByName(name)[1])[2:4]
        return {name: rest} if low <= rest <= high else None

    columns = [settings_of(text, variable, named, weighed) for variable in model.variables]
    sign, found = -1 if "negated" in text else 1, {}
    for point in product(*columns):
        for own, taken in zip(columns, point):
            for name, value in own[taken].items():
                highs.changeColBounds(highs.getColByName(name)[1], value, value)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            found[point] = sign * round(highs.getObjectiveValue())
    return found


def wcnf_at_each_point(path, model):
    text, formula = path.read_text(), WCNF(from_file=str(path))

    def weighed(parts, rest):
        """Order literals are true from the first on, and that is the first subset to be tried."""
        for signs in product((1, -1), repeat=len(parts)):
            if sum(weight for (weight, _), sign in zip(parts, signs) if sign > 0) == rest:
                return [sign * literal for (_, literal), sign in zip(parts, signs)]

    def named(values, own):
        return {value: [literal] for value, literal in zip(values, own)}

    literals = [settings_of(text, variable, named, weighed) for variable in model.variables]
    goal, found = json.loads(re.search(r"(?m)^c objective (.*)", text)[1]), {}
    for point in product(*literals):
        with RC2(formula, solver="minisat22") as solver:
            for own, value in zip(literals, point):
                for literal in own[value]:
                    solver.add_clause([literal])
            if solver.compute() is not None:
                found[point] = goal["sign"] * (goal["offset"] + solver.cost) // goal["unit"]
    return found
