"""Two vans serve customers from a depot. Each drives one round, and skips the other's customers."""

import math

import numpy as np

from encode import Model, solve

PLACES = [(0, 0), (2, 6), (5, 5), (7, 1), (4, -3), (-3, -4), (-6, 0), (-4, 5)]  # the depot is first
DEMAND = np.array([0, 3, 4, 2, 5, 3, 4, 2])
VANS, ROOM = 2, 12
nodes = np.arange(len(PLACES))
far = [[round(10 * math.dist(a, b)) for b in PLACES] for a in PLACES]

model = Model()
after = model.array("after", (VANS, len(PLACES)), nodes)
visits = after != nodes  # a place that is its own successor is skipped

for van in after:
    model.circuit(van, skip=True)
model.add(visits[:, 1:].sum(axis=0) == 1, label="one van serves each customer")
model.add(visits[:, 1:].any(axis=1).implies(visits[:, 0]), label="a round passes the depot")
model.add(visits @ DEMAND <= ROOM, label="the load fits")
model.lex(after[0], after[1], label="the vans are alike")
model.minimize(sum(model.element(far[k], van[k]) for van in after for k in nodes))

result = solve(model, time_limit=60)
for successors in result[after].tolist():
    route = [0, successors[0]]
    while route[-1]:
        route.append(successors[route[-1]])
    print(*route, sep=" -> ")
print(result.status, result.objective)
