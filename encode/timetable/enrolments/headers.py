"""What the headers of an enrolment table mean, and which row holds them."""

from __future__ import annotations

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from encode.formats.cells import HEADER_WITHIN, header_key, uncommented
from encode.formats.columns import Column
from encode.formats.source import Row
from encode.timetable import lapsed
from encode.timetable.columns import EXAM

STUDENT = Column(("student", "candidate", "pupil", "learner", "matriculation"))
RARE = 4
"""The rank of a header that is understood, but is not among the usual ones."""

_CODE = r"(?:id|code|cd|no|nr|nbr|num|number|ref|key|identifier)"
_NAME = r"(?:name|title)"
_STUDENTS = r"(?:student|stud|stu|candidate|cand|pupil|learner|examinee|matriculation|matric)"
_REGISTERS = r"(?:roll|reg|regn|regd|registration|enrol+ment|admission|index|university|person)"
_EXAMS = r"(?:examination|exam|course|crse|module|mod|paper|subject|subj|sub|unit|vertex)"
_ORDINAL = r"(?:\d{1,3}(?:st|nd|rd|th)|first|second|third|fourth|fifth|sixth)"
_LISTED = r"(?:list|taken|enrolled|registered)"

_PATTERNS = {  # the first group is the stem, and the second what follows it
    "student": re.compile(
        rf"(?:enrolled|registered|listof)?({_STUDENTS})s?({_REGISTERS}?{_CODE}|{_NAME}|)s?{_LISTED}?"
        rf"|({_REGISTERS})((?!id|key){_CODE})s?|()(id|sid|uid|emplid|usn|prn|name|fullname)s?"
    ),
    "exam": re.compile(
        rf"(?:enrolled|registered|listof)?({_EXAMS})s?({_CODE}|{_NAME}|)s?{_LISTED}?|(crn)()"
    ),
}
_SUBJECT = re.compile(
    rf"(subject|subj|sub|dept|department|discipline|(course)?prefix)(area|{_CODE})?"
)
_NUMBER = re.compile(rf"(catalog|catalogue|cat|{_EXAMS})?{_CODE}?")
_CLASHES_WITH = re.compile(
    rf"(clash|conflict)(es|s|ing)?(with)?({_EXAMS}s?{_CODE}?)?|other{_EXAMS}"
)
_ID = re.compile(rf".+{_CODE}|.*(e?mail(address)?|username|login|matri[ck].*)|index")
_OF_SOMETHING_ELSE = re.compile(
    r"row|line|record|entry|serial|s[lr]?no|seq|seat|desk|room|section|class|group|batch|term|"
    r"sem|session|slot|period|booking|receipt|invoice|transaction|enrol+mentid|registrationid|phone"
)
_COUNT = re.compile(r".*(count|weight|students|common|shared|overlap|clash|conflict|size).*|n")
_DETAIL = re.compile(
    r"(student|exam|course)?(total|sum|count|year|level|age|sex|gender|e?mail|phone|notes?|"
    r"comments?|remarks?|room|seat|date|time|duration|campus|faculty|programme|program|degree|"
    r"status|grade|mark|score|credits?|section|semester|term|group|resit|extratime|paid|active|"
    r"(first|last|given|family|sur|fore|full)name|(no|number|total)(of)?exams)|"
)


class Meaning(NamedTuple):
    role: str
    """`student` or `exam`."""
    stem: str
    rank: int
    """Lower is better."""
    is_code: bool
    plural: bool
    numbered: bool = False


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """
    >>> meaning("Roll No.").role, meaning("2nd paper").numbered, meaning("Room")
    ('student', True, None)
    """
    if plain := _unnumbered(header):
        return plain
    stem = series(header)
    if stem in ("option", "choice", "elective"):
        return Meaning("exam", stem, RARE, False, False, True)
    found = _unnumbered(stem) if stem else None
    return found._replace(rank=RARE, numbered=True) if found and found.stem else None


def series(header: str) -> str:
    """A header without the number that makes it one of a series; empty if it has none."""
    text = header.strip().casefold()
    rest, numbers = re.subn(rf"^{_ORDINAL}|(?<!\d)\d{{1,2}}(?!\d)", "", text)
    if not numbers:
        rest, numbers = re.subn(r"[\W_]([a-h]|[ivx]{1,4}|one|two|three|four|five)\W*$", "", text)
    return header_key(rest) if numbers == 1 else ""


def _unnumbered(header: str) -> Meaning | None:
    key = "" if header.strip() == "#" else header_key(header.replace("#", "no"))
    for role, usual in (("student", STUDENT), ("exam", EXAM)):
        if match := _PATTERNS[role].fullmatch(key):
            stem, ending = (group for group in match.groups() if group is not None)
            rank, is_name = usual.rank(header), ending.endswith(("name", "title"))
            plural = "list" in key or key.endswith(("s", "taken", "enrolled", "registered"))
            rank = RARE + is_name if rank is None else rank
            return Meaning(role, stem, rank, bool(ending) and not is_name, plural)
    return None


def is_subject(header: str) -> bool:
    """Whether the column may hold the first half of a code such as MATH 101."""
    return bool(_SUBJECT.fullmatch(header_key(header)))


def is_number(header: str) -> bool:
    """Whether it may hold the second half."""
    key = header_key(header)
    return key not in ("", "id", "key") and bool(_NUMBER.fullmatch(key))


def is_id(header: str) -> bool:
    """Whether the column may identify a person, as "School ID" may and "Seat No" may not."""
    key = header_key(header.replace("#", "no"))
    return bool(_ID.fullmatch(key)) and not _OF_SOMETHING_ELSE.match(key)


def is_clashes_with(header: str) -> bool:
    return bool(_CLASHES_WITH.fullmatch(header_key(header)))


def is_count(header: str) -> bool:
    return bool(_COUNT.fullmatch(header_key(header)))


def is_detail(header: str) -> bool:
    """Whether the column is known to hold something other than exams."""
    known = meaning(header)
    if known and not known.numbered:
        return known.role == "student"
    key = header_key(header)
    return bool(key) and (bool(_DETAIL.fullmatch(key)) or lapsed.is_status(header))


class Fit(IntEnum):
    """What a row of headers names. Higher is better."""

    NOTHING, EXAMS, STUDENTS, BOTH, BOTH_USUAL = range(5)


class Header(NamedTuple):
    position: int
    fit: Fit


def find(rows: list[Row], chosen: dict[str, str]) -> Header | None:
    """The row that names the columns. `chosen` maps a role to a header that the user has named."""
    found: list[Header] = []
    head = [uncommented(cells) for _, cells in rows[:HEADER_WITHIN]]
    for position, cells in enumerate(head):
        later = {header_key(c) for row in head[position + 1 :] if row != cells for c in row}
        # Exams can be called "Paper 2", but then they come again, or stand under another row.
        above = max((sum(map(bool, row)) for row in head[:position]), default=0)
        if fit := _fit(cells, chosen, later, numbered=above < sum(map(bool, cells))):
            found.append(Header(position, fit))

    def rank(header: Header) -> tuple[int, int]:
        # A title of several words can hold the usual ones too, so the narrowest row is taken.
        return -header.fit, len(head[header.position]) if header.fit == Fit.BOTH_USUAL else 0

    return min(found, key=rank, default=None)


def _fit(cells: list[str], chosen: dict[str, str], later: set[str], numbered: bool) -> Fit:
    keys = [header_key(cell) for cell in cells]
    known = [(key, each) for key, cell in zip(keys, cells) if (each := meaning(cell))]
    known = [(key, each) for key, each in known if not (each.numbered and key in later)]
    if not (numbered or chosen) and all(each.numbered for _, each in known):
        return Fit.NOTHING
    ranks: dict[str, int] = {}
    for role in ("student", "exam"):
        if role not in chosen:
            own = [each for _, each in known if each.role == role]
            if own[1:] or (own and not own[0].numbered):
                ranks[role] = min(each.rank for each in own)
        elif any(
            header_key(part) in keys for part in (chosen[role], *re.split("[+,]", chosen[role]))
        ):
            ranks[role] = 0
    if not chosen.keys() <= ranks.keys():
        return Fit.NOTHING
    if len(ranks) == 2:
        return Fit.BOTH_USUAL if max(ranks.values()) < RARE else Fit.BOTH
    if not ranks:
        return Fit.NOTHING
    return Fit.STUDENTS if "student" in ranks else Fit.EXAMS
