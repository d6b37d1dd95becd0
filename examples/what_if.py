"""A dialogue over one timetable, which is encoded only once."""

from pathlib import Path

import encode

model = encode.read(Path(__file__).parent / "office" / "enrolments.csv", periods=4)
algebra, biology, chemistry, drama = (
    model[e] for e in ("Algebra", "Biology", "Chemistry", "Drama")
)

with encode.IncrementalSolver(model) as solver:
    print("What if Algebra is last?", solver.solve([algebra == 4]).values)

    wishes = [algebra <= 2, drama == 4, biology <= 2, chemistry <= 2]
    conflict = solver.solve(wishes).core or []
    print("These wishes conflict:", ", ".join(map(str, conflict)))

    solver.add(algebra == 1)
    solver.maximize(sum(wishes))
    print("With Algebra fixed, the most wishes that can be met:", solver.solve().objective)
