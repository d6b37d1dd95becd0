"""Adding our encoding to a PySAT formula that already has variables and clauses."""

from pysat.formula import CNF, IDPool
from pysat.solvers import Solver

from encode import Model, to_cnf

pool = IDPool()
strike, spare_hall = pool.id("strike"), pool.id("spare hall")
formula = CNF(from_clauses=[[strike], [-strike, -spare_hall]])

model = Model()
art, law, maths, music = (model.variable(n, range(1, 4)) for n in ("art", "law", "maths", "music"))
model.all_different(art, law, maths)
model.all_different(law, maths, music)

ours = to_cnf(model, "compact", pool=pool)
formula.extend(ours.formula.clauses)
formula.append([-strike, -ours.at_most(art, 2)])  # a strike puts art after day 2
formula.append([spare_hall, ours.equals(law, 1)])  # without the spare hall, law is on day 1

with Solver(name="cadical195", bootstrap_with=formula) as solver:
    solver.solve()
    print(ours.decode(solver.get_model()))
