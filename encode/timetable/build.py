"""From what an office has said to a model. Every rule becomes an ordinary constraint."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, groupby

from encode import graphs
from encode.errors import InputError, brief
from encode.model import AllDifferent, Capacity, Domain, Goal, Model, library
from encode.model.expressions import Expression, call
from encode.model.style import Style
from encode.timetable.office import Office
from encode.timetable.options import ReadOptions
from encode.timetable.reasons import GROUP, PER_DAY, SEATS
from encode.timetable.style import Timetable

_PROXIMITY = {1: 16, 2: 8, 3: 4, 4: 2, 5: 1}  # Carter's, by the periods between two exams
_ADJACENT = {0: 3, 1: 1}  # by the days between consecutive periods
_MOST_SPREAD_OVER = 10_000  # periods; the cost of each two that are near is listed


def build(
    exams: Sequence[str],
    sittings: Mapping[str, Collection[str]],
    options: ReadOptions,
    style: Style | None = None,
    windows: Mapping[str, Domain] | None = None,
) -> Model:
    """`sittings` maps each label, such as "student 17", to exams that must not clash."""
    office, model = Office(exams, sittings, options), Model()
    model.style = style or Timetable(office)
    position = {exam: index for index, exam in enumerate(exams)}
    scopes = {label: tuple(position[exam] for exam in of) for label, of in sittings.items()}
    allowed = dict(windows or {})
    for exam, domain in office.available.items():
        allowed[exam] = domain & allowed.get(exam, domain)
    unit = "colors" if style else "periods"
    last = office.last or _enough_periods(office, allowed, scopes.values(), unit)
    _declare_exams(model, office, allowed, last)
    model.constraints += [AllDifferent(scope, (), label) for label, scope in scopes.items()]
    for first, second in office.orderings:
        model.before(first, second)
    for name, members in office.groups.items():
        if members[1:]:
            model.require(library.chain("==", [model[exam] for exam in members]), GROUP + name)
    _limit_seats(model, office)
    _limit_days(model, office, scopes)
    if options.fewest:
        model.minimize("max")
    elif options.spread or office.kept:
        model.objective = _goal(model, office, scopes.values(), last)
    return model


def _declare_exams(model: Model, office: Office, allowed: Mapping[str, Domain], last: int) -> None:
    everywhen = Domain.between(1, last)
    fitting = {length: office.lasting(length) for length in set(office.durations.values())}
    for exam in office.exams:
        domain = allowed.get(exam, everywhen).clip(1, last)
        if not domain:
            raise InputError(f"{brief(exam)} is available in none of the periods 1..{last}")
        if length := office.durations.get(exam):
            domain &= fitting[length]
        if not domain:
            cause = f"takes {length} minutes, and no period open to it is as long"
            raise InputError(f"{brief(exam)} {cause}")
        model.variable(exam, domain)


def _enough_periods(
    office: Office, allowed: Mapping[str, Domain], scopes: Collection[Sequence[int]], unit: str
) -> int:
    """Enough for any solution: past the last window, a period for each exam that is in an ordering
    or a group, a colouring of the rest, and more to seat them."""
    count = len(office.exams)
    if len(allowed) == count and not office.options.fewest and office.has_rules:
        return max(domain.highest for domain in allowed.values() if domain)
    if not office.options.fewest and len(allowed) < count:
        raise InputError(f"say how many {unit} there are with --{unit} N, or ask for the --fewest")
    last = max([len(office.particular), *(domain.highest for domain in allowed.values() if domain)])
    last += len({exam for pair in office.orderings for exam in pair}) + len(office.groups)
    if seats := office.seats():
        # Filling periods in turn leaves no two neighbours both half empty.
        last += min(count, 2 * office.sizes.total() // seats + 1)
    if count > graphs.MOST_VERTICES:
        return last + count
    return last + max(graphs.greedy_colours(graphs.from_cliques(count, scopes)))


def _limit_seats(model: Model, office: Office) -> None:
    usual = office.seats()
    limits = ((period, office.seats(period)) for period in office.particular)
    bins = tuple(
        (Domain.of([k]), seats) for k, seats in limits if seats is not None and seats != usual
    )
    if bins or usual is not None:
        if not office.students:
            raise InputError("a limit on seats needs students, and this has only clashes")
        sitting = [exam for exam in office.exams if office.sizes[exam]]
        variables = tuple(model[exam].index for exam in sitting)
        weights = tuple(office.sizes[exam] for exam in sitting)
        model.constraints.append(Capacity(variables, weights, usual, bins, SEATS))


def _limit_days(model: Model, office: Office, scopes: Mapping[str, tuple[int, ...]]) -> None:
    if (most := office.options.most_per_day) is None:
        return
    dates = groupby(enumerate(office.calendar, 1), key=lambda entry: entry[1].day)
    days = [Domain.of([period for period, _ in own]) for _, own in dates]
    bins = tuple((day, most) for day in days if day.size > most)
    # Of students with the same exams, the first speaks for all.
    busy = {scope: label for label, scope in reversed(list(scopes.items())) if len(scope) > most}
    for scope, label in reversed(busy.items()) if bins else ():
        model.constraints.append(Capacity(scope, (1,) * len(scope), None, bins, label + PER_DAY))


def _goal(model: Model, office: Office, scopes: Collection[tuple[int, ...]], last: int) -> Goal:
    """The spread; or the number of moves, each of which outweighs any spread."""
    parts: list[Expression] = []
    unit = 1
    if office.options.spread:
        shared = Counter(pair for scope in scopes for pair in combinations(sorted(scope), 2))
        pairs = tuple((*pair, students) for pair, students in sorted(shared.items()))
        costs = _costs(office, last)
        parts.append(call("pair_costs", *model.variables, data=(pairs, costs)))
        if office.kept:
            unit += shared.total() * max((cost for _, _, cost in costs), default=0)
    if office.kept:
        exams = [model[exam] for exam in office.kept]
        parts.append(unit * call("moved", *exams, data=tuple(office.kept.values())))
    return Goal(parts[0] + parts[1] if parts[1:] else parts[0], 1, unit)


def _costs(office: Office, last: int) -> tuple[tuple[int, int, int], ...]:
    if last > _MOST_SPREAD_OVER:
        raise InputError(f"--spread takes at most {_MOST_SPREAD_OVER:,} periods")
    if office.options.spread == "proximity":
        apart = [(p, p + gap, cost) for p in range(1, last) for gap, cost in _PROXIMITY.items()]
    else:
        days = [period.day.number for period in office.calendar]
        apart = [(p, p + 1, _ADJACENT.get(days[p] - days[p - 1], 0)) for p in range(1, last)]
    return tuple(
        (*ends, cost) for p, q, cost in apart if cost and q <= last for ends in ((p, q), (q, p))
    )
