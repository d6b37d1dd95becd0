"""Every kind of constraint, at random, with its meaning in plain Python that shares no code."""

from collections import Counter
from itertools import product
from random import Random

from encode import Model

NAMES = "abcd"


def _cycle(successors, skip):
    if sorted(successors) != list(range(len(successors))):
        return False
    moving = [k for k, after in enumerate(successors) if after != k or not skip]
    seen = moving[:1]
    while seen and successors[seen[-1]] != seen[0]:
        seen.append(successors[seen[-1]])
    return len(seen) == len(moving)


def _fits(starts, durations, demands, limit, present):
    tasks = [task for *task, here in zip(starts, durations, demands, present) if here]
    loads = Counter()
    for start, duration, demand in tasks:
        loads.update(dict.fromkeys(range(start, start + duration), demand))
    return all(min(task[1:]) >= 0 for task in tasks) and max([0, *loads.values()]) <= limit


def _accepts(word, state, transitions, accepting):
    if not word:
        return state in accepting
    onward = (to for at, value, to in transitions if (at, value) == (state, word[0]))
    return any(_accepts(word[1:], to, transitions, accepting) for to in onward)


# Each gives a method's name, and functions of the variables, or of their values: one for its
# arguments, and one for whether it holds.
def add(random):
    k = random.randrange(4)
    test = random.choice(
        [
            lambda v: (v[0] + 2 * v[1] - v[2] <= k) | (v[3] == k),
            lambda v: abs(v[0] - v[3]) * v[1] != k,
            lambda v: v[0] + v[1] + v[2] >= k + 2,
            lambda v: v[1] == k,
        ]
    )
    return "add", lambda v: ([test(v)], {}), test


def all_different(random):
    n, free = random.randint(2, 4), random.choice([None, None, 0])
    members = random.choice([lambda v: v[:n], lambda v: [v[0] + 1, *v[1:n], 2]])

    def holds(v):
        return max(Counter(x for x in members(v) if x != free).values(), default=0) < 2

    return "all_different", lambda v: (members(v), {"except_": free}), holds


def capacity(random):
    weights, limit = random.choices([1, 1, 2], k=4), random.randint(2, 3)

    def holds(v):
        return all(sum(w for x, w in zip(v, weights) if x == value) <= limit for value in v)

    return "capacity", lambda v: ([dict(zip(v, weights)), limit], {}), holds


def sequence(random):
    least, length = random.randint(0, 1), random.randint(2, 3)

    def holds(v):
        runs = (v[k : k + length] for k in range(5 - length))
        return all(least <= sum(x in (1, 2) for x in run) <= 1 for run in runs)

    return "sequence", lambda v: ([v, [1, 2], length, least, 1], {}), holds


def before(random):
    i, j = random.sample(range(4), 2)
    return "before", lambda v: ([v[i], v[j]], {}), lambda v: v[i] < v[j]


def linear(random):
    weights, op = random.choices([-2, 1, 1, 3], k=4), random.choice(["<=", ">", "==", "!="])

    def holds(v):
        return eval(f"{sum(w * x for w, x in zip(weights, v))} {op} 4")

    return "linear", lambda v: ([dict(zip(v, weights)), op, 4], {}), holds


def table(random):
    cells, n = [0, 1, 2, 3, *[None] * random.choice([0, 2])], random.randint(1, 3)
    rows, forbidden = [random.choices(cells, k=n) for _ in range(2 * n)], random.random() < 0.5

    def holds(v):
        return forbidden != any(all(c in (None, x) for c, x in zip(row, v)) for row in rows)

    return "table", lambda v: ([v[:n], rows], {"forbidden": forbidden}), holds


def regular(random):
    states = random.choice([[0, 5, -1], ["off", "day", "night"]])
    steps = [step for step in product(states, range(4), states) if random.random() < 0.3]
    steps += [(states[0], 0, states[1]), (states[2], 1, states[0])]
    automaton = states[0], steps, random.sample(states, random.randint(1, 2))
    return "regular", lambda v: ([v, *automaton], {}), lambda v: _accepts(v, *automaton)


def lex(random):
    cut, strictly = random.randint(1, 3), random.random() < 0.5

    def holds(v):
        return v[:cut] < v[cut:] if strictly else v[:cut] <= v[cut:]

    return "lex", lambda v: ([v[:cut], v[cut:]], {"strictly": strictly}), holds


def _tasks(random):
    length, optional = random.randint(0, 2), random.random() < 0.7
    durations = random.choice([lambda v: [2, length, 1], lambda v: [1, v[3] - 1, length]])
    return durations, lambda v: [v[3] != 1, v[0] + v[3] > 0, True] if optional else None


def no_overlap(random):
    durations, present = _tasks(random)

    def holds(v):
        return _fits(v, durations(v), [1] * 3, 1, present(v) or [1] * 3)

    return "no_overlap", lambda v: ([v[:3], durations(v)], {"present": present(v)}), holds


def cumulative(random):
    (durations, present), limit = _tasks(random), random.randint(2, 3)
    demands = random.choice([lambda v: [2, 1, 2], lambda v: [v[3] - 2, 2, 1]])

    def arguments(v):
        return [v[:3], durations(v), demands(v), limit], {"present": present(v)}

    def holds(v):
        return _fits(v, durations(v), demands(v), limit, present(v) or [1] * 3)

    return "cumulative", arguments, holds


def circuit(random):
    n, skip = random.choice([2, 3, 4, 4, 4]), random.random() < 0.5
    return "circuit", lambda v: ([v[:n]], {"skip": skip}), lambda v: _cycle(v[:n], skip)


def inverse(random):
    def holds(v):
        return set(enumerate(v[:2])) == {(i, j) for j, i in enumerate(v[2:])}

    return "inverse", lambda v: ([v[:2], v[2:]], {}), holds


KINDS = [add, all_different, capacity, sequence, before, linear, table, regular, lex]
KINDS += [no_overlap, cumulative, circuit, inverse]
CONDITIONS = [lambda v: v[0] == 1, lambda v: v[1] <= v[2], lambda v: (v[0] + v[3]) % 2 == 0]
GOALS = [lambda v: v[0] - v[1], lambda v: abs(v[2] - 2 * v[3]), lambda v: v[1] * v[2] + (v[0] > 1)]
GOALS += [sum, lambda v: v[3], lambda v: (v[0] - 2) // (v[1] + 1)]


class Mixed:
    """A model of four variables, and beside it what brute force says of it."""

    def __init__(self, random, kinds, modes, goals=0):
        self.model, self.rules, self.goals = Model(), [], []
        domains = [random.choice([range(4), range(4), [0, 1, 3]]) for _ in NAMES]
        self.xs = list(map(self.model.variable, NAMES, domains))
        for number, (kind, mode) in enumerate(zip(kinds, modes)):
            self._add(random, kind, mode, f"rule {number}")
        self.soft = any(weight is not None for *_, weight in self.rules)
        for rank in range(goals):
            sign, goal = random.choice([1, -1]), random.choice(GOALS)
            stated = rank or (self.soft and random.random() < 0.3)
            self.goals += [(1, lambda v: 0)] * (stated and not rank)
            name = "then_" * bool(stated) + ("minimize" if sign > 0 else "maximize")
            getattr(self.model, name)(goal(self.xs))
            self.goals.append((sign, goal))
        self.goals = self.goals or [(1, lambda v: 0)] * self.soft
        self.solutions = {v for v in product(*domains) if not self._broken(v, hard=True)}

    def _add(self, random, kind, mode, label):
        order, (method, arguments, holds) = random.sample(range(4), 4), kind(random)
        when = random.choice(CONDITIONS) if "conditional" in mode else None
        weight = random.choice([0, 1, 2, 5]) if "soft" in mode else None
        given, options = arguments([self.xs[k] for k in order])
        keywords = {"label": label, "when": when and when(self.xs), "weight": weight}
        getattr(self.model, method)(*given, **options, **keywords)
        self.rules.append(
            (label, lambda v: (when and not when(v)) or holds([v[k] for k in order]), weight)
        )

    def _broken(self, values, hard):
        own = [rule for rule in self.rules if (rule[2] is None) == hard]
        return {label: weight for label, holds, weight in own if not holds(values)}

    def broken(self, values):
        return list(self._broken(values, hard=False))

    def objectives(self, values):
        found = [int(goal(values)) for _, goal in self.goals]
        penalty = sum(self._broken(values, hard=False).values())
        return [found[0] + self.goals[0][0] * penalty, *found[1:]] if found else []

    def best(self):
        def costs(objectives):
            return [sign * value for (sign, _), value in zip(self.goals, objectives)]

        return min(map(self.objectives, self.solutions), key=costs, default=None)

    def judge(self, result):
        if not self.solutions:
            assert result.status == "unsatisfiable"
            return
        values = tuple(result[list(NAMES)])
        assert values in self.solutions
        assert result.status == ("optimal" if self.goals else "satisfiable")
        assert result.objectives == self.objectives(values) == self.best()
        assert result.broken == self.broken(values)


def mixed(seed):
    random = Random(seed)
    kinds = random.choices(KINDS, k=random.randint(1, 4))
    modes = random.choices(["hard", "conditional", "soft", "conditional and soft"], k=4)
    return Mixed(random, kinds, modes, random.randint(0, 3))
