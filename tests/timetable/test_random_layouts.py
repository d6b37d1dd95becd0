"""Random enrolments, saved in every layout, are read back exactly or refused.

`LAYOUT_ROUNDS` lengthens the sample.
"""

import csv
import io
from random import Random

import openpyxl
import pytest

from encode import InputError
from tests.support import sample
from tests.timetable.support import labelled, pairs, sittings, workbook

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")

ROUNDS = sample(150, "LAYOUT_ROUNDS")


class Office:
    """Random enrolments, and the ways of writing them down. `usual` keeps to the common words."""

    def __init__(self, seed, usual):
        self.random = random = Random(seed)
        self.usual = usual
        subjects = random.sample(["MATH", "BIO", "LAW", "ART", "CHEM"], 3)
        self.halves = random.sample([(s, n) for s in subjects for n in ("101", "102", "210")], 7)
        titles = ["Art, modern", "Art", "Law", "Law, Roman", "Biology", "Drama II", "Maths 1"]
        styles = [["".join(code) for code in self.halves], [" ".join(c) for c in self.halves]]
        if not usual:
            styles += [titles, list("1234567"), [f"Paper {k}" for k in range(1, 8)]]
        self.exams = random.choice(styles)
        style = self.pick(["S{:03}", "2024{:04}"], ["{}", "Pupil {}", "Lee, K{}"])
        students = [style.format(k) for k in range(1, random.randint(8 if usual else 2, 20))]
        self.truth = {s: random.sample(self.exams, random.randint(1, 4)) for s in students}
        self.truth[students[0]] = self.exams[:3]
        self.student = self.pick(
            ["Student", "Student ID", "candidate_no", "STUDENT NUMBER", "Roll No"], ["Wer", "Name"]
        )
        self.exam = self.pick(["Exam", "Course Code", "module", "Paper", "Unit Code"], ["Fach"])

    def pick(self, usual, rare):
        return self.random.choice(usual + ([] if self.usual else rare))

    def holders(self):
        sitting = {e: [s for s, own in self.truth.items() if e in own] for e in self.exams}
        return {exam: students for exam, students in sitting.items() if students}

    def long(self):
        return [[self.student, self.exam], *([s, e] for s, own in self.truth.items() for e in own)]

    def split(self):
        code = dict(zip(self.exams, self.halves))
        rows = [[student, *code[exam]] for student, exam in self.long()[1:]]
        self.truth = {s: [" ".join(code[e]) for e in own] for s, own in self.truth.items()}
        header = self.random.choice([["SUBJ", "COURSE"], ["Subject", "Catalog Nbr"]])
        return [[self.student, *header], *rows]

    def across(self, owner, member, groups):
        width = max(map(len, groups.values()))
        header = self.random.choice(
            [
                [f"{member} {k + 1}" for k in range(width)],
                [member, *(f"{member}{k + 1}" for k in range(1, width))],
                [member, *[""] * (width - 1)],
            ]
        )
        return [
            [owner, *header],
            *([k, *own, *[""] * (width - len(own))] for k, own in groups.items()),
        ]

    def listed(self, owner, member, groups):
        has_commas = any("," in name for own in groups.values() for name in own)
        separator = self.random.choice([";", "; ", "|", "\n", *[",", ", "] * (not has_commas)])
        header = member + self.random.choice(["", "s"])
        return [[owner, header], *([key, separator.join(own)] for key, own in groups.items())]

    def wide(self):
        return self.across(self.student, self.exam, self.truth)

    def list(self):
        return self.listed(self.student, self.exam, self.truth)

    def by_exam(self):
        return self.random.choice([self.across, self.listed])(
            self.exam, self.student, self.holders()
        )

    def matrix(self):
        yes, no = self.random.choice([("1", "0"), ("1", ""), ("x", ""), ("TRUE", "FALSE")])
        rows = [
            [s, *(yes if e in own else no for e in self.exams)] for s, own in self.truth.items()
        ]
        return [[self.student, *self.exams], *rows]

    def clashes(self):
        header = [f"{self.exam} {end}" for end in self.random.choice(["12", "AB"])]
        return [
            [*header, "Clash Count"],
            *([*pair, "3"] for pair in sorted(pairs(self.truth.values()))),
        ]

    def sheets(self):
        book, stream = openpyxl.Workbook(), io.BytesIO()
        for exam, students in self.holders().items():
            sheet = book.create_sheet(exam)
            for row in self.with_extras([[self.student], *([student] for student in students)]):
                sheet.append(row)
        book.save(stream)
        return stream.getvalue()

    def with_extras(self, rows):
        extras = {"Room": ["Hall", "Gym"], "Year": ["1", "2"], "Notes": ["", "late, again"]}
        extras |= {} if self.usual else {"Zzz": ["p", "q", ""], "Seat": ["A1", "B2"]}
        for name in self.random.sample(sorted(extras), self.random.randint(0, 2)):
            at = self.pick([len(rows[0])] + [1] * (rows[0][0] == self.student), [0])
            cells = [name, *self.random.choices(extras[name], k=len(rows) - 1)]
            rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells)]
        return rows

    def saved(self, layout):
        if layout == "sheets":
            return self.sheets()
        header, *rows = self.with_extras(getattr(self, layout)())
        self.random.shuffle(rows)
        rows = [
            *self.random.choice([[], [], [["June sitting"]], [["# exported"], []]]),
            header,
            *rows,
        ]
        if self.random.random() < 0.1:
            return workbook(rows)
        text = io.StringIO()
        csv.writer(text, delimiter=self.random.choice(",,;\t|"), lineterminator="\n").writerows(
            rows
        )
        return text.getvalue()

    def is_right(self, model, layout):
        if layout == "clashes":
            return pairs(sittings(model).values()) == pairs(self.truth.values())
        return sittings(model) == labelled({s: set(own) for s, own in self.truth.items()})


@pytest.mark.parametrize("usual", [True, False], ids=["usual", "unusual"])
@pytest.mark.parametrize(
    "layout", ["long", "split", "wide", "list", "matrix", "by_exam", "sheets", "clashes"]
)
def test_random_enrolments_are_read_back_exactly_or_refused(load, layout, usual):
    refused = 0
    for seed in range(ROUNDS // (5 if layout == "sheets" else 1)):
        office = Office(seed, usual)
        content = office.saved(layout)
        try:
            model = load(content)
        except InputError as error:
            assert not usual, (seed, error)
            refused += 1
        else:
            assert office.is_right(model, layout), (seed, model.notes)
    assert refused < 0.8 * ROUNDS
