"""A flexible job shop: each operation runs on one of several machines, at that machine's speed."""

import numpy as np

from encode import Model, solve

# For each job its operations in order, and for each of those machine -> minutes.
JOBS = [
    [{0: 3, 1: 1, 2: 5}, {0: 2, 1: 4, 2: 6}, {0: 2, 1: 3, 2: 1}],
    [{0: 2, 1: 3, 2: 4}, {0: 1, 1: 5, 2: 4}, {0: 2, 2: 4}],
    [{0: 2, 1: 1, 2: 4}, {1: 3, 2: 2}, {0: 3, 1: 1, 2: 5}],
]
MACHINES = range(3)
operations = [times for job in JOBS for times in job]
horizon = sum(max(times.values()) for times in operations)

model = Model()
start = model.array("start", (len(JOBS), 3), range(horizon))
machine = model.array("machine", start.shape, MACHINES)
end = start.copy()
for place, times in zip(np.ndindex(start.shape), operations):
    model.add(machine[place].among(list(times)))
    end[place] += sum(minutes * (machine[place] == m) for m, minutes in times.items())

model.add(end[:, :-1] <= start[:, 1:], label="a job's operations come in order")
for m in MACHINES:
    minutes = [times.get(m, 0) for times in operations]
    model.no_overlap(start, minutes, present=machine == m, label=f"machine {m}")

model.minimize(end.max())
model.then_minimize((end - start).sum())  # of the quickest schedules, the one with the least work

result = solve(model, time_limit=60)
for job, row in enumerate(zip(result[machine], result[start], result[end])):
    print(f"job {job}:", *(f"machine {m} at {s}-{e};" for m, s, e in zip(*row)))
print(result.status, result.objectives)
