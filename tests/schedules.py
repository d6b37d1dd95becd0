"""Seeded schedules and routes, with the cost of every solution, found without the package."""

from functools import cache
from itertools import combinations, permutations, product
from random import Random

from encode import Model


@cache
def schedule(seed):
    """Three or four tasks with modes, holes, precedences and two resources."""
    random, model = Random(seed), Model()
    n = random.randint(3, 4)
    first, span = random.choice([0, 0, -3, 50]), 12 if n == 3 else 8
    times = [[t for t in range(first, first + span) if random.random() < 0.93] for _ in range(n)]
    start = [model.variable(f"start{k}", own) for k, own in enumerate(times)]
    mode = model.variable("mode", modes := random.choice([[0], [0, 1], [0, 2]]))
    lengths = [[random.choice([0, 1, 1, 2, 3, 3])] * 3 for _ in range(n)]
    lengths[0] = [random.randint(0, 3) for _ in range(3)]
    pairs = [(i, j) for i in range(n) for j in range(i + 1, n) if random.random() < 0.2]
    duration = [model.element(lengths[0], mode), *(own[0] for own in lengths[1:])]
    model.add(start[i] + duration[i] <= start[j] for i, j in pairs)
    resources = []
    for unary in (seed % 3 > 0, seed % 2):
        users = random.sample(range(n), random.randint(2, n))
        limit = 1 if unary else random.randint(2, 4)
        demands = [1 if unary else random.randint(0, limit) for _ in users]
        extra = [not unary and random.random() < 0.2 for _ in users]  # the mode adds to the demand
        own = [start[k] for k in users], [duration[k] for k in users]
        if unary and seed % 5 == 1:  # the first is absent in mode 0
            demands[0], extra[0] = 0, True
            model.cumulative(*own, [mode, *demands[1:]], limit)
        elif unary:
            model.no_overlap(*own)
        else:
            model.cumulative(*own, [q + mode if e else q for q, e in zip(demands, extra)], limit)
        resources.append((list(zip(users, demands, extra)), limit))
    weights = [random.randint(-1, 4) for _ in range(n)] if seed % 4 == 3 else None
    ends = [x + d for x, d in zip(start, duration)]
    model.minimize(sum(w * x for w, x in zip(weights, ends)) if weights else model.maximum(ends))

    costs = {}
    for *at, m in product(*times, modes):
        until = [t + own[m] for t, own in zip(at, lengths)]
        if all(until[i] <= at[j] for i, j in pairs) and all(
            sum(q + m * e for k, q, e in users if at[k] <= t < until[k]) <= limit
            for users, limit in resources
            for t in at
        ):
            costs[*at, m] = sum(map(int.__mul__, weights, until)) if weights else max(until)
    return model, costs


@cache
def flexible(seed):
    """Two jobs of two steps, each on one of three machines. A step may take as long on all."""
    random, model, times = Random(seed), Model(), range(7)
    lengths = [[random.randint(1, 3) for _ in range(3)] for _ in range(4)]
    lengths = [own[:1] * 3 for own in lengths] if seed % 2 else lengths
    options = [[0, 1, 2], *(random.sample(range(3), random.randint(1, 2)) for _ in range(3))]
    start = [model.variable(f"start{k}", times) for k in range(4)]
    machine = [model.variable(f"machine{k}", own) for k, own in enumerate(options)]
    spent = [[t * (x == m) for m, t in enumerate(own)] for x, own in zip(machine, lengths)]
    ends = [x + sum(own) for x, own in zip(start, spent)]
    model.add(ends[0] <= start[1], ends[2] <= start[3])
    for m in range(3):
        if seed % 3:
            model.no_overlap(start, [own[m] for own in spent])
        else:
            model.no_overlap(start, [own[m] for own in lengths], present=[x == m for x in machine])
    model.minimize(model.maximum(ends[1], ends[3]))

    costs = {}
    for on, at in product(product(*options), product(times, repeat=4)):
        until = [t + own[m] for t, own, m in zip(at, lengths, on)]
        pairs = ((i, j) for i, j in combinations(range(4), 2) if on[i] == on[j])
        in_turn = until[0] <= at[1] and until[2] <= at[3]
        if in_turn and all(until[i] <= at[j] or until[j] <= at[i] for i, j in pairs):
            costs[*at, *on] = max(until)
    return model, costs


@cache
def tardiness(seed):
    """Four tasks in disjunctions with set-up times, or on a machine; and a lag and a budget."""
    random, model, n = Random(seed), Model(), 4
    times = [[t for t in range(-2, 9) if random.random() < 0.95] for _ in range(n)]
    start = [model.variable(f"start{k}", range(-2, 40)) for k in range(n)]  # too wide for a table
    model.add(x != t for x, own in zip(start, times) for t in range(-2, 40) if t not in own)
    rushed = [model.variable(f"rushed{k}", [0, 1] if seed % 2 else [0]) for k in range(2)]
    length = [random.randint(2, 3) for _ in range(2)] + [random.randint(1, 2) for _ in range(2)]
    ends = [x + p - r for x, p, r in zip(start, length, [*rushed, 0, 0])]
    gaps = {pair: random.randint(0, 2) * (1 - seed % 2) for pair in permutations(range(n), 2)}
    pairs = [(i, j) for i, j in gaps if i < j and (seed % 2 or random.random() < 0.8)]
    if seed % 2:
        model.no_overlap(start, [p - r for p, r in zip(length, [*rushed, 0, 0])])
    for i, j in () if seed % 2 else pairs:
        first, second = (start[a] + length[a] + gaps[a, b] <= start[b] for a, b in ((i, j), (j, i)))
        model.add(first | second)
    lag, budget = random.choice([3, 5, 20]), random.choice([4, 30])
    model.add(start[0] <= start[3], start[3] - start[0] <= lag)
    model.add(start[2] + 3 * sum(rushed) <= budget)
    due, weights = ([random.randint(low, 4) for _ in range(n)] for low in (-2, 1))
    late = [model.variable(f"late{k}", range(20)) for k in range(n)]
    model.add(own >= end - day for own, end, day in zip(late, ends, due))
    model.minimize(sum(w * x for w, x in zip(weights, late)) + sum(rushed))

    costs = {}
    for *at, a, b in product(*times, *(x.domain for x in rushed)):
        until = [t + p - r for t, p, r in zip(at, length, (a, b, 0, 0))]
        apart = (until[i] + gaps[i, j] <= at[j] or until[j] + gaps[j, i] <= at[i] for i, j in pairs)
        if 0 <= at[3] - at[0] <= lag and at[2] + 3 * (a + b) <= budget and all(apart):
            behind = [max(end - day, 0) for end, day in zip(until, due)]
            costs[*at, a, b, *behind] = sum(map(int.__mul__, weights, behind)) + a + b
    return model, costs


@cache
def investment(seed):
    """Four tasks with soft deadlines and a soft order, on a resource whose size has a price."""
    random, model, n = Random(seed), Model(), 4
    lengths, demands, prices = ([random.randint(1, 3) for _ in range(n)] for _ in range(3))
    due, unit = [random.randint(0, 3) for _ in range(n)], random.randint(0, 4)
    start = [model.variable(f"start{k}", range(6)) for k in range(n)]
    model.cumulative(start, lengths, demands, size := model.variable("size", range(7)))

    def cost(at, limit):
        late = sum(price * (t > day) for t, day, price in zip(at, due, prices))
        return unit * limit + late - 2 * (at[0] + lengths[0] <= at[1])

    model.minimize(cost(start, size))
    costs = {}
    for at in product(range(6), repeat=n):
        peak = max(sum(q for s, p, q in zip(at, lengths, demands) if s <= t < s + p) for t in at)
        costs |= {(*at, limit): cost(at, limit) for limit in range(peak, 7)}
    return model, costs


@cache
def deliveries(seed):
    """A tour whose cost is in its times: their sum, their tardiness, or the last of them."""
    random, model, n = Random(seed), Model(), 7
    far = [[random.randint(1, 30) for _ in range(n)] for _ in range(n)]
    due, weights = ([random.randint(1, most) for _ in range(n)] for most in (60, 5))
    after = [model.variable(f"after{i}", [j for j in range(n) if j != i]) for i in range(n)]
    times = [model.variable(f"time{i}", range(200 if i else 1)) for i in range(n)]
    model.circuit(after)
    for i, j in permutations(range(n), 2):
        model.add((after[i] == j).implies(times[j] >= times[i] + far[i][j]) if j else [])

    def cost(at, largest):
        tardy = (w * largest([t - day, 0]) for t, day, w in zip(at, due, weights))
        return [sum(at), sum(tardy), largest([t + day for t, day in zip(at, due)])][seed % 3]

    model.minimize(cost(times, model.maximum))
    costs = {}
    for order in permutations(range(1, n)):
        at = [0] * n
        for i, j in zip((0, *order), order):
            at[j] = at[i] + far[i][j]
        costs[order] = cost(at, max)
    return model, costs


@cache
def routes(seed):
    """A tour with one to three depots, and a load that rises from customer to customer."""
    random, model = Random(seed), Model()
    depots, n, room = 1 + seed % 3, 7, random.randint(8, 16) + 12 * (seed % 3 == 0)
    far = [[random.randint(1, 60) for _ in range(n)] for _ in range(n)]
    far = [[far[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)] if seed % 2 else far
    demand = [0] * depots + [random.randint(0, 6) for _ in range(n - depots)]
    demand[-1] -= 4 * (seed % 5 == 0)  # a delivery among collections
    arcs = [[j for j in range(n) if j != i and random.random() < 0.95] for i in range(n)]
    after = [model.variable(f"after{i}", own) for i, own in enumerate(arcs)]
    load = [
        model.variable(f"load{i}", range(q, room + 1 if i >= depots else 1))
        for i, q in enumerate(demand)
    ]
    model.circuit(after)
    for i, j in permutations(range(n), 2):
        if j >= depots:
            model.add((after[i] == j).implies(load[j] >= load[i] + demand[j]))
    model.minimize(sum(map(model.element, far, after)))

    costs = {}
    for order in permutations(range(1, n)):
        steps, carried = list(zip((0, *order), (*order, 0))), 0
        if all(j in arcs[i] for i, j in steps) and all(
            (carried := (max(carried, 0) + demand[j]) * (j >= depots)) <= room for j in order
        ):
            costs[order] = sum(far[i][j] for i, j in steps)
    return model, costs


@cache
def outing(seed):
    """A tour from node 0 that may skip the others. A visit has a prize, and travel a budget."""
    random, model, n = Random(seed), Model(), 7
    far = [[random.randint(1, 60) * (i != j) for j in range(n)] for i in range(n)]
    far = [[far[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)] if seed % 2 else far
    prizes, budget, fare = random.sample(range(5, 60), n), random.randint(60, 140), seed % 3
    after = [model.variable(f"after{i}", range(i == 0, n)) for i in range(n)]
    model.circuit(after, skip=True)
    model.add((travel := sum(map(model.element, far, after))) <= budget)
    model.minimize(fare * travel - sum(prizes[i] * (after[i] != i) for i in range(n)))

    costs = {}
    for order in (own for size in range(1, n) for own in permutations(range(1, n), size)):
        if (length := sum(far[i][j] for i, j in zip((0, *order), (*order, 0)))) <= budget:
            costs[order] = fare * length - sum(prizes[i] for i in (0, *order))
    return model, costs


@cache
def appointments(seed):
    """A tour with time windows, stated with `element` by successors or predecessors from 0 or 1."""
    random, model, n = Random(seed), Model(), 6
    backward, first, by_arcs = seed % 2, seed // 2 % 2, seed % 3 == 0
    far = [[random.randint(1, 30) for _ in range(n)] for _ in range(n)]
    windows = [range(1)] + [range(t, t + 70) for t in random.sample(range(60), n - 1)]
    link = [model.variable(f"link{i}", range(first, n + first)) for i in range(n)]
    time = [0, *(model.variable(f"time{i}", windows[i]) for i in range(1, n))]
    model.circuit(nodes := [x - first for x in link])
    rows = [*zip(*far)] if backward else far
    legs = [model.element(row, x) for row, x in zip(rows, nodes)]
    for i, x in enumerate(nodes):
        if by_arcs:
            arcs = [(j, *((j, i) if backward else (i, j))) for j in range(n) if j != i]
            waits = [(j, time[b] >= time[a] + far[a][b], time[b] > 0) for j, a, b in arcs if b]
            model.add((x == j).implies(wait & later) for j, wait, later in waits)
        elif not backward:
            model.add(model.element([500, *time[1:]], x) >= time[i] + legs[i])
        elif i:
            model.add(time[i] >= model.element(time, x) + legs[i])
    model.minimize(sum(legs))

    costs = {}
    for order in permutations(range(1, n)):
        steps, at = list(zip((0, *order), (*order, 0))), [0] * n
        for i, j in steps[:-1]:
            at[j] = max(at[i] + far[i][j], windows[j][0])
        if all(t in window for t, window in zip(at, windows)):
            links = dict(step[:: -1 if backward else 1] for step in steps)
            values = *(links[i] + first for i in range(n)), *at[1:]
            costs[values] = sum(far[i][j] for i, j in steps)
    return model, costs


@cache
def punctual(seed):
    """Two jobs of two tasks that may wait only so long, and pay for ending early or late."""
    random, model, n = Random(seed), Model(), 4
    lengths, demands = ([random.randint(1, most) for _ in range(n)] for most in (3, 2))
    due, waits = [random.randint(3, 9) for _ in range(2)], random.choices(range(3), k=2)
    start = [model.variable(f"start{k}", range(60)) for k in range(n)]  # too wide for a table
    model.cumulative(start, lengths, demands, limit := random.randint(2, 3))

    def rules(at):
        gaps = [at[k + 1] - at[k] - lengths[k] for k in (0, 2)]
        return [gap >= 0 for gap in gaps] + [gap <= most for gap, most in zip(gaps, waits)]

    def cost(at):
        return 2 * abs(at[1] - due[0]) + (3 * abs(at[3] - due[1]) if seed % 2 else at[3] - at[2])

    model.add(*rules(start), start[1] <= 11, start[3] <= 11)
    model.minimize(cost(start))
    costs = {}
    for at in filter(lambda at: all(rules(at)), product(range(12), repeat=n)):
        tasks = list(zip(at, lengths, demands))
        if all(sum(q for s, p, q in tasks if s <= t < s + p) <= limit for t in at):
            costs[at] = cost(at)
    return model, costs


@cache
def crews(seed):
    """Four tasks, of which two with the same crew are apart. There are three ways to say so."""
    random, model, n = Random(seed), Model(), 4
    lengths, weights = ([random.randint(1, most) for _ in range(n)] for most in (3, 4))
    start = [model.variable(f"start{k}", range(300)) for k in range(n)]  # too wide for a table
    model.add(x <= 5 for x in start)
    teams = [sorted(random.sample(range(3), 2)) for _ in range(n)]
    crew = [model.variable(f"crew{k}", own) for k, own in enumerate(teams)]
    slower = [[0, seed % 2, 0], *[[0] * 3] * (n - 1)]  # the first task, with the second crew
    ends = [x + p + model.element(own, c) for x, p, own, c in zip(start, lengths, slower, crew)]
    for i, j in combinations(range(n), 2):
        apart = (ends[i] <= start[j]) | (ends[j] <= start[i])
        each = [((crew[i] == k) & (crew[j] == k)).implies(apart) for k in range(3)]
        model.add(
            [(crew[i] == crew[j]).implies(apart), apart | (crew[i] != crew[j]), each][seed % 3]
        )
    model.minimize(sum(w * x for w, x in zip(weights, start)))
    costs = {}
    for at, by in product(product(range(6), repeat=n), product(*teams)):
        busy = [(by[k], at[k] + t) for k in range(n) for t in range(lengths[k] + slower[k][by[k]])]
        if len(busy) == len({*busy}):
            costs[*at, *by] = sum(map(int.__mul__, weights, at))
    return model, costs
