"""Solving a CPMpy model."""

import cpmpy as cp

from encode import solve_cpmpy

day = cp.intvar(1, 4, shape=4, name="day")
model = cp.Model(cp.AllDifferent(day[:3]), cp.AllDifferent(day[1:]), day[0] < day[3])
model.minimize(2 * day[1] + day[2] + 3 * day[3])

print(solve_cpmpy(model).status, day.value())
