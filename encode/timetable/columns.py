"""The columns of the tables beside the enrolments, and the headers that each is known by."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from encode.formats.answers import ROOMS, VALUE
from encode.formats.columns import Column
from encode.timetable import times

_OF = r"(exam|examination|paper|test|slot|timeslot|period|session|sitting)?"
_NAMING = r"(id|code|cd|no|nr|num|number|ref|name|title)"
_LENGTH = r"(duration|length|len|dur|timeallowed|allowedtime)"
_MOST = r"(max|maximum|total|noof|numberof|num|available|room|hall|venue|seating|seat|exam|student)"

EXAM = Column(("exam", "examination", "course", "module", "paper", "subject", "vertex"))
PERIODS = Column(
    ("period", "available", "availability", "allowed", "allowedperiod", "slot", "day", "date")
)
FIRST, SECOND = Column(("first", "earlier", "before")), Column(("second", "later", "after"))
GROUP = Column(("group", "set", "together"))


def exam(known: Collection[str]) -> Column:
    """Of a code and a title, the one that the enrolments use."""
    rarer = rf"(exam|course|crse|module|mod|paper|subject|subj|sub|unit|class)?{_NAMING}?"
    return EXAM._replace(rarer=rarer, prefer=partial(_most_known, known))


def _most_known(known: Collection[str], cells: dict[int, list[str]], _: list[int]) -> int | None:
    hits = {k: len({cell for cell in own if cell in known}) for k, own in cells.items()}
    return max(hits, key=hits.__getitem__) if any(hits.values()) else None


def _one_to_one(cells: dict[int, list[str]], best: list[int]) -> int | None:
    """Columns that name the same things. The last is the likeliest to be what people say."""
    rows = set(zip(*(cells[k] for k in best)))
    return best[-1] if all(len(set(cells[k])) == len(rows) for k in best) else None


def _with_dates(cells: dict[int, list[str]], best: list[int]) -> int | None:
    """A date says more than the weekday or the number beside it."""
    dated = (k for k, own in cells.items() if own and times.weekday(own[0]) is None and own[0][5:])
    return next(dated, _one_to_one(cells, best))


START = Column(
    ("start", "starttime", "time", "begin", "from"),
    rarer=rf"{_OF}((start|begin|commence)(s|ing)?(time|at|hour|datetime)?|time(start|from|slot)?)|fromtime",
)
_END = Column(
    ("end", "endtime", "finish", "until", "to"),
    rarer=rf"{_OF}((end|finish|stop)(s|es|ing)?(time|at|hour|datetime)?|time(end|to))|totime",
)
_HOURS = Column(("hours", "hrs"), rarer=rf"{_OF}{_LENGTH}(in)?(h|hrs?|hours?)|{_OF}hours")
_LENGTHS = (
    "duration",
    "durationminutes",
    "durationmins",
    "durationmin",
    "minutes",
    "length",
    "mins",
)
DURATION = Column(
    _LENGTHS,
    rarer=rf"{_OF}({_LENGTH}((in)?(m|mins?|minutes))?|(time)?(in)?(mins|minutes))",
    instead=(_HOURS, _END),
)
PERIOD_LENGTH = DURATION._replace(
    words=("minutes", *_LENGTHS),
    instead=(_HOURS, _END, Column(("time",), rarer=rf"{_OF}times?(slot|range)?")),
)
DAY = Column(
    ("date", "day"),
    rarer=rf"{_OF}(date|day)(id|no|number|index|name)?|weekday|dayofweek|dateofexam",
    instead=(Column(("datetime",), rarer=rf"{_OF}(start)?(datetime|sat|at)|start"),),
    prefer=_with_dates,
)
WEEK = Column(("week",), optional=True)
CAPACITY = Column(
    ("capacity", "seats", "size", "places"),
    rarer=rf"{_MOST}*(capacity|cap|seats|size|places|desks)",
)
SEATS = Column(("seats", "capacity", "places"), True, rf"({_MOST}|slot|period)+(capacity|seats)")
ROOM = Column(
    ("room", "venue", "hall", "location"),
    rarer=rf"((class|exam|lecture)(room|hall|venue))?{_NAMING}?",
    prefer=_one_to_one,
)
AVAILABLE = Column(
    ("available", "availability"),
    optional=True,
    rarer=r"(is|room)?(available|availability|open|active|usable|enabled|inuse)(periods|dates|slots)?",
)
PENALTY = Column(("penalty", "cost"), True, rf"(room|{_OF})(penalty|penalties|cost)")
FEATURES = Column(("features", "feature", "equipment", "facilities"), True, r"roomfeatures?|tags")
SHARED = Column(
    ("shared", "shareable", "sharable", "sharing"), True, r"(is|can(be)?|allow)shar(ed?|ing)"
)
TITLE = Column(
    ("title", "description"),
    optional=True,
    rarer=r"(exam|course|module|paper|subject|unit)?(title|name|description)",
    prefer=lambda _, best: best[0],
)
NEEDS = Column(
    ("needs", "need", "requires", "requirement"),
    optional=True,
    rarer=r"(needs?|requires?|required)(rooms?|features?)|(rooms?|features?)(needs|needed|required)",
)
ALONE = Column(("alone", "exclusive"), True, r"ownroom|roomexclusive|exclusiveroom")
PERSON = Column(
    ("person", "staff", "lecturer", "teacher", "examiner", "invigilator", "instructor"),
    rarer=r"(staffmember|professor|tutor|supervisor|proctor)(id|name)?|name",
    prefer=_one_to_one,
)
PUBLISHED = (
    Column(("period", *VALUE.words), optional=True),
    DAY._replace(optional=True),
    START._replace(optional=True),
    ROOMS,
    Column(("students",), optional=True),
    Column(("minutes",), optional=True),
)
