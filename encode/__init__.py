"""SAT and MIP encodings that count the overlap of AllDifferent constraints.

>>> model = Model()
>>> algebra = model.variable("algebra", range(1, 3))
>>> biology = model.variable("biology", [1, 3, 5])
>>> _ = model.all_different(algebra, biology), model.before(biology, algebra)
>>> solve(model).values
{'algebra': 2, 'biology': 1}
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# `explain`, `propagate` and `solve` each name a package and a function. A package binds its name
# only when it is first imported, so all three are imported before the functions take the names.
import_module("encode.explain")

from encode.errors import InputError, ModelWarning, SolverError, Stop, TooLargeError  # noqa: E402
from encode.model import Expression, Model, Variable  # noqa: E402
from encode.propagate import propagate  # noqa: E402
from encode.reading import read  # noqa: E402
from encode.settings import VERSION  # noqa: E402
from encode.solve import Result, check, count, explain, solutions, solve, solve_all  # noqa: E402

if TYPE_CHECKING:
    from encode.cnf import to_cnf
    from encode.cnf.maxsat import to_wcnf
    from encode.frontends.cpmpy import register_cpmpy, solve_cpmpy
    from encode.mip import to_mip
    from encode.solve.comparison import compare
    from encode.solve.incremental import IncrementalSolver

__version__ = VERSION
__all__ = [
    "Expression",
    "IncrementalSolver",
    "InputError",
    "Model",
    "ModelWarning",
    "Result",
    "SolverError",
    "Stop",
    "TooLargeError",
    "Variable",
    "check",
    "compare",
    "count",
    "explain",
    "propagate",
    "read",
    "register_cpmpy",
    "solutions",
    "solve",
    "solve_all",
    "solve_cpmpy",
    "to_cnf",
    "to_mip",
    "to_wcnf",
]

# These bring NumPy, PySAT, PuLP or CPMpy, which take longer to import than many problems to solve.
_LATE = {
    "IncrementalSolver": "encode.solve.incremental",
    "compare": "encode.solve.comparison",
    "to_cnf": "encode.cnf",
    "to_mip": "encode.mip",
    "to_wcnf": "encode.cnf.maxsat",
    "register_cpmpy": "encode.frontends.cpmpy",
    "solve_cpmpy": "encode.frontends.cpmpy",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LATE:
            raise AttributeError(f"module 'encode' has no attribute {name!r}")
        return getattr(import_module(_LATE[name]), name)
