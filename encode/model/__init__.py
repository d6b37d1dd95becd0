"""Variables and constraints. Each constraint can check an assignment by itself."""

from encode.model.constraints import AllDifferent, Before, Constraint, Linear, Objective, Table
from encode.model.domain import Domain
from encode.model.model import ByName, Model, Variable
from encode.model.problem import Problem, Scope

__all__ = [
    "AllDifferent",
    "Before",
    "ByName",
    "Constraint",
    "Domain",
    "Linear",
    "Model",
    "Objective",
    "Problem",
    "Scope",
    "Table",
    "Variable",
]
