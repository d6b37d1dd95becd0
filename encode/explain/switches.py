"""One formula in which each constraint has a switch, so that a refutation names those it uses."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from encode.cnf import direct, side
from encode.cnf.build import build
from encode.cnf.solvers import SatSolver
from encode.flatten import Problem, flatten_constraints
from encode.model import AllDifferent, Capacity, Condition, Constraint, Domain, Table, Variable
from encode.model.statements import as_expression
from encode.presolve import Plan
from encode.presolve.integers import MOST_VALUES, with_forms
from encode.settings import DEFAULT_SAT_SOLVER, Settings

_CONFLICTS = 20_000  # for each question. More find a core more often, and waste more if not
_LARGEST = 5_000_000  # clauses; a larger formula loads too slowly to be a shortcut


class Switched:
    """It raises TooLargeError if it would be no shortcut."""

    def __init__(
        self, variables: Sequence[Variable], constraints: Mapping[int, Constraint]
    ) -> None:
        used = {variable for each in constraints.values() for variable in each.variables}
        domains = [x.domain if x.index in used else Domain.of([x.domain.lowest]) for x in variables]
        flags = {
            key: Variable("", Domain.between(0, 1), len(domains) + k)
            for k, key in enumerate(constraints)
        }
        listed = {key: own for key, own in constraints.items() if _lists_values(own, domains)}
        guarded = [
            Condition(as_expression(own, variables), when=flags[key])
            for key, own in constraints.items()
            if key not in listed
        ]
        problem = flatten_constraints([*domains, *(x.domain for x in flags.values())], guarded)
        valued = tuple({variable for each in listed.values() for variable in each.variables})
        settings = Settings("direct", size_limit=_LARGEST, integers=None)
        literals = build(
            with_forms(Plan(problem._replace(shown=valued)), settings, "solver"), settings
        )
        self._switches = {key: literals.integer(x.index).equals(1) for key, x in flags.items()}
        for key, own in listed.items():
            with literals.formula.only_if(self._switches[key]):
                if isinstance(own, AllDifferent):
                    direct.all_different(literals, [tuple(sorted(own.variables))])
                else:
                    side.encode(literals, Problem(domains, side={type(own): [own]}))
        self._solver, self._stuck = SatSolver(DEFAULT_SAT_SOLVER, literals.formula), False

    def solve(self, keys: Iterable[int]) -> bool | None:
        """Whether these constraints have a solution. None, from the first time that it is hard."""
        switches = [self._switches[key] for key in keys]
        verdict = None if self._stuck else self._solver.solve(switches, _CONFLICTS)
        self._stuck = verdict is None
        return verdict

    def core(self) -> set[int]:
        used = set(self._solver.core())
        return {key for key, switch in self._switches.items() if switch in used}


def _lists_values(constraint: Constraint, domains: Sequence[Domain]) -> bool:
    """Whether its own encoding serves, which is far smaller than that of a condition."""
    if not isinstance(constraint, (AllDifferent, Capacity, Table)):
        return False
    scope = constraint.variables
    plain = len(set(scope)) == len(scope) and not getattr(constraint, "constants", ())
    return plain and all(domains[variable].size <= MOST_VALUES for variable in scope)
