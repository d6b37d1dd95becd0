"""Verifying a certificate by counting. It imports only the model, and uses no solver.

A member is a variable's name, a view such as `x + 1`, or an integer for a constant of a scope.
The kinds are:

- `repeated`: a variable stands twice in one AllDifferent.
- `overfull`: `members` must all differ, but have fewer `values`.
- `hall`: `core` with either of two `petals` must all differ. Only the `shared` values can be used
  twice, and there are more members than `values` and `shared` together.
- `chain`: the `core` `needs` more values in some intervals than the petals `allow` it in others,
  which cover them.
- `crowded`: likewise for capacities. Each allowance is the room that one `constraint` has on some
  `values`, less the weight of its other `members` there.
- `weighted`: the `weights` of some variables add up to more than the room of all values. A value's
  room is the most weight that can take it together, and is found here by an exact search.
- `core`: these `constraints` of the model have no solution, which only a solver can confirm.

A bound on the objective holds if such a count, but not a `core`, rules out the values that a better
objective would leave. Or the kind is `ranked`: each of the `groups` must all differ, so at best its
heaviest variable takes its best value, the next the second best, and so on.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from itertools import islice, pairwise
from typing import Any

from encode.model import AllDifferent, Before, Capacity, Constraint, Domain, Model, Objective
from encode.model.countable import countable

Member = str | int


class Rejected(Exception):
    """The certificate does not show what it claims."""


def verify(model: Model, certificate: Any) -> list[Constraint] | None:
    """Raise Rejected unless the certificate holds. For a `core`, give what is left to refute."""
    is_core = isinstance(certificate, dict) and certificate.get("kind") == "core"
    model = model if is_core else countable(model)
    checker = _Checker(model, [variable.domain for variable in model.variables])
    kinds = checker.counts() | {"core": checker.core}
    core: list[Constraint] | None = checker.run(certificate, kinds)
    return core


def verify_bound(model: Model, goal: Objective, objective: int, certificate: Any) -> None:
    """Raise Rejected unless the certificate shows that no solution beats `objective`."""
    model = countable(model)
    cost, domains = goal.sign * objective, [variable.domain for variable in model.variables]
    ranked = isinstance(certificate, dict) and certificate.get("kind") == "ranked"
    checker = _Checker(model, domains if ranked else goal.within(domains, cost - 1))

    def reaches(certificate: Any) -> None:
        least = checker.least_cost(goal, certificate["groups"])
        _require(least >= cost, f"the count allows an objective of {goal.sign * least}")

    stated = certificate.get("bound") if isinstance(certificate, dict) else objective
    _require(stated == objective, "the count is for another bound")
    checker.run(certificate, checker.counts() | {"ranked": reaches})


def rooms(model: Model, weights: Mapping[str, int]) -> dict[int, Domain]:
    """The values that have each room, in a model that is countable."""
    return _Checker(model, [variable.domain for variable in model.variables]).rooms(weights)


def verify_renaming(model: Model, domains: Sequence[Domain], clique: Sequence[int]) -> None:
    """Raise Rejected unless any solution in `domains` can have its values renamed at will, and the
    clique all differ. Then the clique may take the first values, and the rest appear in order."""
    plain = all(isinstance(c, AllDifferent) and not c.constants for c in model.constraints)
    _require(plain and len(set(domains)) == 1, "the values are not interchangeable")
    checker = _Checker(model, domains)
    checker.all_differ([checker.names[variable] for variable in clique])


def _heaviest(differs: Sequence[int], weights: Sequence[int], among: int) -> int:
    """The most weight among some variables of which no two must differ. Sets are bit masks, and
    the variables are in order of falling weight."""
    total = 0
    while among:
        part = waiting = among & -among
        while waiting:  # parts with no link between them are searched apart
            reached = differs[(last := waiting.bit_length() - 1)] & among & ~part
            part, waiting = part | reached, (waiting ^ 1 << last) | reached
        best, branches = 0, [(0, part, sum(weights))]
        while branches:
            taken, free, hope = branches.pop()
            best, limit, passed = max(best, taken), taken, 0
            # Of variables that all differ only one is taken, and the first is the heaviest.
            while hope > best and (group := free & ~passed):
                limit += weights[(group & -group).bit_length() - 1]
                while group:
                    k = (group & -group).bit_length() - 1
                    if limit > best:
                        branches.append((taken + weights[k], passed & ~differs[k], limit))
                    passed, group = passed | 1 << k, group & differs[k]
        total, among = total + best, among & ~part
    return total


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


class _Checker:
    def __init__(self, model: Model, domains: Sequence[Domain]) -> None:
        self.model, self.names, self.domains = model, model.names(), domains
        self.mentioned: set[str] = set()
        self.scopes: defaultdict[Member, list[Counter[Member]]] = defaultdict(list)
        self.later: defaultdict[Member, set[tuple[Member, bool]]] = defaultdict(set)
        for constraint in model.constraints:
            names = [self.names[variable] for variable in constraint.variables]
            if isinstance(constraint, AllDifferent):
                scope = Counter[Member]([*names, *constraint.constants])
                for member in scope:
                    self.scopes[member].append(scope)
            elif isinstance(constraint, Before):
                self.later[names[0]].add((names[1], constraint.gap > 0))

    def counts(self) -> dict[str, Callable[[Any], Any]]:
        """The check of each kind of certificate that is a count."""
        checks = self.repeated, self.overfull, self.hall, self.chain, self.crowded, self.weighted
        return {check.__name__: check for check in checks}

    def run(self, certificate: Any, kinds: dict[str, Callable[[Any], Any]]) -> Any:
        try:
            _require(certificate["kind"] in list(kinds), "the kind is unknown")
            outcome = kinds[certificate["kind"]](certificate)
            listed = certificate["kind"] == "weighted" and "variables" not in certificate
            listed = listed or sorted(certificate["variables"]) == sorted(self.mentioned)
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise Rejected(f"the explanation is malformed ({error})") from None
        _require(listed, "'variables' is not the list of those that the explanation uses")
        return outcome

    def least_cost(self, goal: Objective, groups: list[list[str]]) -> int:
        least = goal.least_cost(self.domains)
        _require(goal.kind == "sum" or not groups, "only a sum is ranked")
        weights = {self.names[variable]: goal.sign * weight for weight, variable in goal.terms}
        for group in groups:
            self.all_differ(list(group))
            unused = len(set(group)) == len(group) and weights.keys() >= set(group)
            _require(unused, "groups overlap")
            own = {name: weights.pop(name) for name in group}
            falling = own[group[0]] < 0
            _require(all((w < 0) == falling for w in own.values()), "a group has both signs")
            runs = self.values(list(group)).runs
            downwards = (v for low, high in runs[::-1] for v in range(high, low - 1, -1))
            best = islice(downwards if falling else Domain(runs), len(group))
            least += sum(w * v for w, v in zip(sorted(own.values(), key=abs, reverse=True), best))
            least -= sum(w * self.values([name]).hull[falling] for name, w in own.items())
        return least

    def repeated(self, certificate: Any) -> None:
        (name,) = certificate["variables"]
        self.values([name])
        _require(any(scope[name] > 1 for scope in self.scopes[name]), f"{name} is never repeated")

    def overfull(self, certificate: Any) -> None:
        members = certificate["members"]
        self.all_differ(members)
        values = self.stated(certificate["values"], self.values(members))
        _require(len(members) > values.size, "there are enough values")

    def hall(self, certificate: Any) -> None:
        core, (left, right) = certificate["core"], certificate["petals"]
        self.all_differ(core + left)
        self.all_differ(core + right)
        values = self.stated(certificate["values"], self.values(core + left + right))
        shared = self.stated(certificate["shared"], self.values(left) & self.values(right))
        _require(len(core + left + right) > values.size + shared.size, "there are enough values")

    def chain(self, certificate: Any) -> None:
        core, needs, allows = certificate["core"], certificate["needs"], certificate["allows"]
        self.all_differ(core)
        for step in needs:
            _require(Counter(step["members"]) <= Counter(core), "a need is not the core's")
            _require(step["count"] == len(self.confined(step)), "a need is miscounted")
        for step in allows:
            members = self.confined(step)
            self.all_differ(core + members)
            room = self.values(core + members).clip(*step["interval"]).size - len(members)
            _require(step["count"] == room, "an allowance is miscounted")
        self.outweighs(core, needs, allows, lambda step: Domain.between(*step["interval"]))

    def crowded(self, certificate: Any) -> None:
        core, needs, allows = certificate["core"], certificate["needs"], certificate["allows"]
        capacities = [Capacity.of(self.model.constraints[step["constraint"]]) for step in allows]
        weights = [{self.names[v]: w for v, w in zip(c.variables, c.weights)} for c in capacities]
        weight = {name: min(own[name] for own in weights) for name in core}
        for step in needs + allows:
            own, members = Domain.of(step["values"]), step["members"]
            _require(len(set(members)) == len(members), "a member is listed twice")
            _require(not self.values(members) - own, f"a member can leave {own}")
        for step in needs:
            load = sum(weight[name] for name in step["members"])
            _require(step["count"] == load, "a need is miscounted")
        for step, capacity, own_weights in zip(allows, capacities, weights):
            _require(weight.keys().isdisjoint(step["members"]), "an allowance lists the core")
            others = [own_weights[name] for name in step["members"]]
            everyone = [*(own_weights[name] for name in core), *others]
            room = capacity.room_in(Domain.of(step["values"]), everyone)
            _require(step["count"] == room - sum(others), "an allowance is miscounted")
        self.outweighs(core, needs, allows, lambda step: Domain.of(step["values"]))

    def weighted(self, certificate: Any) -> None:
        weights = certificate["weights"]
        for name, weight in weights.items():
            fits = isinstance(name, str) and type(weight) is int and weight >= 0
            _require(fits, f"the weight of {name} is malformed")
        room = sum(own * values.size for own, values in self.rooms(weights).items())
        total = sum(weights.values())
        _require(total > room, f"the values have room for {room}, and the weights are only {total}")

    def rooms(self, weights: Mapping[str, int]) -> dict[int, Domain]:
        names = sorted(weights, key=lambda name: -weights[name])
        bit: dict[Member, int] = {name: 1 << k for k, name in enumerate(names)}
        differs, changes = dict.fromkeys(bit, 0), Counter[int]()
        for name in names:
            others = self.after(name).union(*self.scopes[name])
            for other in (others & bit.keys()) - {name}:
                differs[name] |= bit[other]
                differs[other] |= bit[name]
            constants = [other for other in others if isinstance(other, int)]
            for low, high in self.values([name]).without(constants).runs:
                changes[low] += bit[name]
                changes[high + 1] -= bit[name]
        room = cache(partial(_heaviest, list(differs.values()), [weights[n] for n in names]))
        runs, takers = defaultdict(list), 0
        for value, end in pairwise(sorted(changes)):
            if takers := takers + changes[value]:
                runs[room(takers)].append((value, end - 1))
        return {own: Domain.merging(values) for own, values in runs.items()}

    def outweighs(
        self, core: list[Member], needs: Any, allows: Any, span: Callable[[Any], Domain]
    ) -> None:
        """The allowances cover the needs, and yet add up to less."""
        self.covered(self.values(core), list(map(span, needs)), list(map(span, allows)))
        needed, allowed = (sum(step["count"] for step in steps) for steps in (needs, allows))
        _require(needed > allowed, "the core needs no more than it is allowed")

    def covered(self, usable: Domain, needs: list[Domain], allows: list[Domain]) -> None:
        """Each usable value is in at least as many allowances as needs."""
        # The cover can worsen only where a need starts or an allowance has ended.
        starts = [low for need in needs for low, _ in need.runs]
        for start in starts + [high + 1 for allowance in allows for _, high in allowance.runs]:
            if onward := usable and usable.clip(start, usable.highest):
                wanted = sum(onward.lowest in need for need in needs)
                offered = sum(onward.lowest in allowance for allowance in allows)
                _require(wanted <= offered, f"{onward.lowest} is not covered")

    def core(self, certificate: Any) -> list[Constraint]:
        constraints = []
        for entry in certificate["constraints"]:
            constraint = self.model.constraints[entry["index"]]
            self.values(entry["variables"])
            variables = tuple(self.model[name].index for name in entry["variables"])
            if isinstance(constraint, AllDifferent):
                _require(Counter(variables) <= Counter(constraint.variables), "a scope has grown")
                constraint = constraint._replace(variables=variables)
            elif isinstance(constraint, Capacity):
                constraint = constraint.on(variables)
            same = variables == constraint.variables
            same &= entry["text"] == constraint.describe(self.names)
            _require(same, f"constraint {entry['index']} of the model is not as stated")
            constraints.append(constraint)
        return constraints

    def values(self, members: Sequence[Member]) -> Domain:
        _require(isinstance(members, list), "members must be listed")
        self.mentioned.update(member for member in members if isinstance(member, str))
        return Domain.union(
            self.domains[self.model[m].index] if isinstance(m, str) else Domain.of([m])
            for m in members
        )

    def stated(self, claim: str, values: Domain) -> Domain:
        _require(claim == str(values), f"the values are {values}, not {claim}")
        return values

    def confined(self, step: Any) -> list[Member]:
        members: list[Member] = step["members"]
        low, high = step["interval"]
        _require(type(low) is type(high) is int and low <= high, "an interval is malformed")
        values = self.values(members)
        _require(values.clip(low, high) == values, f"a member can leave {low}..{high}")
        return members

    def all_differ(self, members: list[Member]) -> None:
        """Each two share a scope, or have a chain of orderings between them, or no common value."""
        self.values(members)
        listed = Counter(members)
        if not members or any(listed <= scope for scope in self.scopes[members[0]]):
            return
        _require(len(listed) == len(members), "a member is listed twice")
        after = {member: self.after(member) for member in members}
        for member in members:
            for other in listed.keys() - after[member].union([member], *self.scopes[member]):
                apart = member in after[other] or not self.values([member]) & self.values([other])
                _require(apart, f"{member} and {other} need not differ")

    def after(self, member: Member) -> set[Member]:
        """Those to which a chain of orderings leads, with at least one that is strict."""
        reached: set[tuple[Member, bool]] = set()
        frontier = {(member, False)}
        while frontier:
            steps = (
                (then, so_far or strict)
                for at, so_far in frontier
                for then, strict in self.later[at]
            )
            frontier = set(steps) - reached
            reached |= frontier
        return {other for other, strictly in reached if strictly}
