"""The paper's simultaneous Hall sets and its rules, by listing every set of variables.

This is for checking and teaching. It takes exponential time, and it is incomplete: the paper's
condition is necessary for a solution, but not sufficient.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

from encode.errors import InputError, check_choice
from encode.model import AllDifferent, ByName, Domain, Model, Variable

RULES = ("2a", "2b", "2c", "2d", "3a")
_MOST_VARIABLES = 16


def classify(model: Model, variables: Iterable[Variable | str]) -> str:
    """`violated`, `hall`, `almost hall` or `loose`, for a model of two AllDifferents."""
    pair = _Pair(model)
    chosen = {model[variable].index for variable in variables}
    if not chosen <= pair.s | pair.t:
        raise InputError("a variable of the set is in neither AllDifferent")
    slack = pair.slack(chosen)
    return "violated" if slack < 0 else ("hall", "almost hall", "loose")[min(slack, 2)]


def apply_rules(model: Model, rules: Sequence[str] = RULES) -> ByName[Domain] | None:
    """Apply some of the rules to a fixpoint. None if a set is violated, which is rule 1a."""
    for rule in rules:
        check_choice("rule", rule, RULES)
    pair = _Pair(model)
    variables = sorted(pair.s | pair.t)
    if len(variables) > _MOST_VARIABLES:
        raise InputError(f"the rules are applied to at most {_MOST_VARIABLES} variables")
    before = None
    while before != pair.domains:
        before = list(pair.domains)
        for size in range(1, len(variables) + 1):
            for chosen in combinations(variables, size):
                if pair.slack(chosen) < 0:
                    return None
                pair.prune(set(chosen), rules)
    return model.by_name(pair.domains)


class _Pair:
    """AllDifferent(S) and AllDifferent(T)."""

    def __init__(self, model: Model) -> None:
        scopes = [
            set(each.variables)
            for each in model.constraints
            if isinstance(each, AllDifferent)
            and not each.constants
            and len(set(each.variables)) == len(each.variables)
        ]
        if len(scopes) != 2 or len(model.constraints) != 2:
            raise InputError("the paper treats exactly two AllDifferents, of distinct variables")
        self.s, self.t = scopes
        self.domains = [variable.domain for variable in model.variables]

    def neighbours(self, chosen: Collection[int]) -> tuple[Domain, Domain, Domain]:
        """N(P), N(Ps) and N(Pt)."""
        return (
            Domain.union(self.domains[v] for v in chosen),
            Domain.union(self.domains[v] for v in chosen if v not in self.t),
            Domain.union(self.domains[v] for v in chosen if v not in self.s),
        )

    def slack(self, chosen: Collection[int]) -> int:
        """|N(P)| + |N(Ps) ∩ N(Pt)| − |P|."""
        whole, of_s, of_t = self.neighbours(chosen)
        return whole.size + (of_s & of_t).size - len(chosen)

    def prune(self, chosen: set[int], rules: Sequence[str]) -> None:
        slack = self.slack(chosen)
        if slack > 1:
            return
        whole, of_s, of_t = self.neighbours(chosen)
        s, t = self.s, self.t
        table = {  # rule: (the set's slack, who loses values if outside the set, which values)
            "2a": (0, s | t, of_s & of_t),
            "2b": (0, s - t, whole.without(of_t)),
            "2c": (0, t - s, whole.without(of_s)),
            "2d": (0, s & t, whole),
            "3a": (1, s & t, of_s & of_t),
        }
        for needed, losers, values in (table[rule] for rule in rules):
            for variable in losers - chosen if slack == needed else ():
                self.domains[variable] = self.domains[variable].without(values)
