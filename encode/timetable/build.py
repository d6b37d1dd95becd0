"""From what an office has said to a model. Every rule becomes an ordinary constraint."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby

from encode import graphs
from encode.errors import InputError, brief
from encode.model import AllDifferent, Capacity, Domain, Model, library
from encode.model.style import Style
from encode.timetable.costs import Terms
from encode.timetable.office import Competition, Office
from encode.timetable.options import ReadOptions
from encode.timetable.parties import Parties
from encode.timetable.reasons import GROUP, PER_DAY, SEATS, STAFF, WITHIN
from encode.timetable.style import Timetable


def build(
    exams: Sequence[str],
    sittings: Mapping[str, Collection[str]],
    options: ReadOptions,
    style: Style | None = None,
    windows: Mapping[str, Domain] | None = None,
    competition: Competition | None = None,
) -> Model:
    """`sittings` maps each label, such as "student 17", to exams that must not clash."""
    office, model = Office(exams, sittings, options, competition), Model()
    position = {exam: index for index, exam in enumerate(exams)}
    scopes = {label: tuple(position[exam] for exam in of) for label, of in sittings.items()}
    staff = {
        STAFF + name: tuple(map(position.__getitem__, of)) for name, of in office.staff.items()
    }
    apart = staff if "clash" in office.weights else scopes | staff
    allowed = dict(windows or {})
    for exam, domain in office.available.items():
        allowed[exam] = domain & allowed.get(exam, domain)
    unit = "colors" if style else "periods"
    last = office.last or _enough_periods(office, allowed, apart.values(), unit)
    _declare_exams(model, office, allowed, last)
    model.constraints += [AllDifferent(scope, (), label) for label, scope in apart.items()]
    for first, second in office.orderings:
        model.before(first, second)
    for name, members in office.groups.items():
        if members[1:]:
            model.require(library.chain("==", [model[exam] for exam in members]), GROUP + name)
    _limit_seats(model, office)
    _limit_days(model, office, scopes)
    _limit_hours(model, office, scopes)
    parties = Parties(model, office) if office.seats_exams else None
    terms = Terms(model, office, parties, last)
    model.style = style or Timetable(office, parties, terms)
    kept = model.style.kept() if isinstance(model.style, Timetable) else {}
    model.guidance = model.guidance._replace(hint=kept)
    if options.fewest:
        model.minimize("max")
    elif office.weights or office.kept:
        stands = len(kept) == len(model.variables) and model.as_solution(kept) is not None
        model.objective = terms.goal(priced=not stands)
    model.accounts += office.tables.accounts.values()
    model.notes += [account.note for account in model.accounts]
    return model


def _declare_exams(model: Model, office: Office, allowed: Mapping[str, Domain], last: int) -> None:
    everywhen = Domain.between(1, last)
    fitting = {length: office.lasting(length) for length in set(office.durations.values())}
    for exam in office.exams:
        domain = allowed.get(exam, everywhen).clip(1, last)
        if not domain:
            raise InputError(f"{brief(exam)} is available in none of the periods 1..{last}")
        if (length := office.durations.get(exam)) and office.calendar:
            domain &= fitting[length]
        if not domain:
            cause = f"takes {length} minutes, and no period open to it is as long"
            raise office.error(exam, cause)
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
    if count > graphs.MOST_VERTICES or office.seats_exams:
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
    days = (Domain.of([period for period, _ in own]) for _, own in dates)
    _limit_each_student(model, office, scopes, days, most, PER_DAY)


def _limit_hours(model: Model, office: Office, scopes: Mapping[str, tuple[int, ...]]) -> None:
    """The bins of one capacity are disjoint, so windows that overlap go to different ones."""
    if office.window is None:
        return
    (most, minutes), starts = office.window, [period.begins for period in office.calendar]
    ends = {
        bisect_right(starts, start + minutes): k for k, start in reversed([*enumerate(starts, 1)])
    }
    layers: list[list[Domain]] = []
    for last, first in sorted(ends.items()):
        if not (layer := next((own for own in layers if own[-1].highest < first), [])):
            layers.append(layer)
        layer.append(Domain.between(first, last))
    for layer in layers:
        _limit_each_student(model, office, scopes, layer, most, WITHIN)


def _limit_each_student(
    model: Model,
    office: Office,
    scopes: Mapping[str, tuple[int, ...]],
    spans: Iterable[Domain],
    most: int,
    rule: str,
) -> None:
    bins = tuple((span, most) for span in spans if span.size > most or "clash" in office.weights)
    # Of students with the same exams, the first speaks for all.
    busy = {scope: label for label, scope in reversed(list(scopes.items())) if len(scope) > most}
    for scope, label in reversed(busy.items()) if bins else ():
        model.constraints.append(Capacity(scope, (1,) * len(scope), None, bins, label + rule))
