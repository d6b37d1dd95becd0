"""What a user writes: variables, expressions, constraints and an objective."""

from encode.model.by_name import ByName
from encode.model.constraints import (
    AllDifferent,
    Before,
    Capacity,
    Clause,
    Constraint,
    Linear,
    Literal,
    Objective,
    Table,
    View,
)
from encode.model.domain import Domain
from encode.model.expressions import Expression, Variable
from encode.model.model import Model
from encode.model.statements import Condition, Goal

__all__ = [
    "AllDifferent",
    "Before",
    "ByName",
    "Capacity",
    "Clause",
    "Condition",
    "Constraint",
    "Domain",
    "Expression",
    "Goal",
    "Linear",
    "Literal",
    "Model",
    "Objective",
    "Table",
    "Variable",
    "View",
]
