"""Tables with headers that no reader knows are read rightly, refused or warned of, and so is each
after every piece of advice. `UNSEEN_FROM` moves the sample."""

import csv
import io
import os
import warnings
from collections import Counter
from random import Random

import openpyxl
import pytest

from encode import InputError, read
from tests.support import sample
from tests.timetable.support import advised, sittings

FIRST_SEED = int(os.environ.get("UNSEEN_FROM", 0))
LAYOUTS = (
    "long",
    "split",
    "wide",
    "list",
    "matrix",
    "by_exam",
    "blocks",
    "sheets",
    "bare",
    "clashes",
)
ALPHABETS = ("bcdfgklmnprstvz aeiou", "бвгдклмнпрст аеиоу", "βγδκλμνπρστ αεηιοω", "بتجحدرسعقلم اوي")
NAMES = [
    "Ana",
    "Ben",
    "Cai",
    "Dev",
    "Eli",
    "Fay",
    "Gus",
    "Hal",
    "Ivo",
    "Joy",
    "Kim",
    "Lou",
    "Max",
    "Nia",
    "Oda",
    "Pia",
]
TOPICS = [
    "Algebra",
    "Botany",
    "Civics",
    "Drama",
    "Ethics",
    "French",
    "Geology",
    "History",
    "Italian",
    "Logic",
    "Music",
]


class Export:
    """Known enrolments, and a table of them. Rows are dictionaries from header to cell."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        self.letters = random.choice(ALPHABETS).split()
        count = random.randint(5, 11)
        codes = [
            (s, n) for s in ("MATH", "BIO", "LAW", "ART") for n in ("101", "102", "210", "315")
        ]
        self.halves = random.sample(codes, count)
        self.exams = random.choice(
            [
                ["".join(code) for code in self.halves],
                [" ".join(code) for code in self.halves],
                [str(n) for n in random.sample(range(5000, 6000), count)],
                random.sample(TOPICS, count),
            ]
        )
        people = [f"{a} {b}son" for a in NAMES for b in NAMES]
        names = random.sample(people, random.randint(14, 60))
        style = random.choice(["S{:03}", "2024{:04}", "u{}x", "{}", "name"])
        ids = [name if style == "name" else style.format(k) for k, name in enumerate(names, 1)]
        self.truth = {s: random.sample(self.exams, random.randint(1, 4)) for s in ids}
        self.truth[ids[0]] = self.exams[:4]
        self.student, self.exam = self.word(), self.word()
        self.of_student = self.facts(
            ids,
            [
                *[names] * (style != "name"),
                random.choices("1234", k=len(ids)),
                random.choices(["Science", "Arts", "Social work"], k=len(ids)),
                [f"{name.split()[0].lower()}{k}@school.example" for k, name in enumerate(names)],
            ],
        )
        self.of_exam = self.facts(
            self.exams,
            [
                [f"Dr {name}" for name in random.choices(NAMES[:5], k=count)],
                random.choices(["90", "120", "180"], k=count),
                random.choices(["North", "South"], k=count),
            ],
        )

    def word(self):
        syllables = self.random.randint(3, 4)
        letters = (self.random.choice(own) for own in self.letters * syllables)
        return "".join(letters).capitalize()

    def facts(self, keys, columns):
        chosen = {
            self.word(): own for own in self.random.sample(columns, self.random.randint(0, 2))
        }
        return {key: {h: own[k] for h, own in chosen.items()} for k, key in enumerate(keys)}

    def holders(self):
        sitting = {e: [s for s, own in self.truth.items() if e in own] for e in self.exams}
        return {exam: students for exam, students in sitting.items() if students}

    def person(self, student):
        return {self.student: student, **self.of_student[student]}

    def long(self, named=None):
        noise = {self.word(): own for own in self.random.sample(["ABCDE", ("", "ok")], 1)}
        rows = [
            self.person(s)
            | (named(e) if named else {self.exam: e})
            | self.of_exam[e]
            | {header: self.random.choice(cells) for header, cells in noise.items()}
            for s, own in self.truth.items()
            for e in own
        ]
        header = list(rows[0])
        if not named:
            self.random.shuffle(header)
        if self.random.random() < 0.5:
            self.random.shuffle(rows)
        return [header, *([row[title] for title in header] for row in rows)]

    def split(self):
        code, number = dict(zip(self.exams, self.halves)), self.word()
        rows = self.long(lambda exam: dict(zip([self.exam, number], code[exam])))
        self.truth = {s: [" ".join(code[e]) for e in own] for s, own in self.truth.items()}
        return rows

    def across(self, heads, groups, member, listed):
        width, joint = max(map(len, groups)), self.random.choice([";", "; ", "|", ", "])
        numbered = [f"{member} {k + 1}" for k in range(width)]
        titles = (
            [member] if listed else self.random.choice([numbered, [member, *[""] * (width - 1)]])
        )
        cells = [[joint.join(own)] if listed else own + [""] * (width - len(own)) for own in groups]
        return [[*heads[0], *titles], *([*a.values(), *b] for a, b in zip(heads, cells))]

    def wide(self, listed=False):
        heads = [*map(self.person, self.truth)]
        return self.across(heads, [*self.truth.values()], self.exam, listed)

    def list(self):
        return self.wide(listed=True)

    def by_exam(self):
        heads = [{self.exam: exam, **self.of_exam[exam]} for exam in self.holders()]
        return self.across(
            heads, [*self.holders().values()], self.student, self.random.random() < 0.5
        )

    def matrix(self):
        yes, no = self.random.choice([("1", "0"), ("1", ""), ("x", ""), ("TRUE", "FALSE")])
        rows = [
            self.person(s) | {e: yes if e in own else no for e in self.exams}
            for s, own in self.truth.items()
        ]
        return [[*rows[0]], *([*row.values()] for row in rows)]

    def bare(self):
        self.truth = dict(enumerate(self.truth.values()))
        return [*self.truth.values()]

    def clashes(self):
        both = {(a, b) for own in self.truth.values() for a in own for b in own if a < b}
        self.truth = dict(enumerate(sorted(both)))
        return [[f"{self.exam} 1", f"{self.exam} 2"], *map(list, sorted(both))]

    def registers(self):
        counter = self.random.choice([[], [self.word()]])
        for exam, students in self.holders().items():
            rows = [[*self.person(s).values()] for s in students]
            rows = [[str(k)] * len(counter) + row for k, row in enumerate(rows, 1)]
            yield exam, [[*counter, *self.person(students[0])], *rows]

    def save(self, layout, folder):
        random = self.random
        if layout == "sheets":
            book, start = openpyxl.Workbook(), random.randint(0, 1)
            for exam, rows in self.registers():
                sheet = book.create_sheet(exam)
                for row in rows[start:]:
                    sheet.append(row)
            book.save(path := folder / "e.xlsx")
            return path
        if layout == "blocks":
            rows = [row for exam, own in self.registers() for row in [[exam], *own, []]]
        else:
            rows = getattr(self, layout)()
        if layout not in ("blocks", "bare"):
            if random.random() < 0.3:
                index = [random.choice(["", self.word()]), *range(random.randint(0, 1), 9999)]
                rows = [[k, *row] for k, row in zip(index, rows)]
            if random.random() < 0.15:
                rows.insert(len(rows) // 2, rows[0])
            titles = [[f"{self.word()} {self.word()} 2027"], [self.word()], []]
            rows = titles[random.choice([0, 1, 3, 3]) :] + rows
        text = io.StringIO()
        csv.writer(text, delimiter=random.choice(",,;\t"), lineterminator="\n").writerows(rows)
        (path := folder / "e.csv").write_text(text.getvalue(), encoding="utf-8")
        return path

    def outcome(self, path, options):
        """Also the options that were advised, as keywords of `read`."""
        with warnings.catch_warnings(record=True, action="always") as warned:
            try:
                found = sittings(read(path, periods=9, **options)).values()
            except InputError as error:
                return "refused", [*advised(str(error))]
        # A student may be known by any column that tells them apart.
        if sorted(map(sorted, found)) == sorted(map(sorted, self.truth.values())):
            return "right", []
        advice = [each for warning in warned for each in advised(str(warning.message))]
        return "warned" if warned else "silently wrong", advice


def outcomes(export, path, options, depth=2):
    """That of these options, of the first advice, and of all other advice."""
    verdict, advice = export.outcome(path, options)
    yield verdict, options
    for each in advice if depth else ():
        yield from outcomes(export, path, options | each, depth - 1)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_table_is_silently_wrong_and_the_first_advice_mostly_reads_it(layout, tmp_path):
    tally = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + sample(70)):
        export = Export(f"{layout} {seed}")
        found = list(outcomes(export, export.save(layout, tmp_path), {}))
        assert "silently wrong" not in dict(found), (seed, found)
        tally["right" in dict(found[:2])] += 1
    assert tally[True] >= 0.9 * tally.total(), tally
