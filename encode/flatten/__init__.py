"""From a model to primitives. `passes` lists the steps in order."""

from encode.flatten.passes import flatten, flatten_constraints
from encode.flatten.problem import Problem, Scope

__all__ = ["Problem", "Scope", "flatten", "flatten_constraints"]
