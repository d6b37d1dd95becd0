"""Seeded offices that use every rule and cost, with a brute force that reads only their numbers."""

from collections import Counter
from itertools import combinations, product
from random import Random

from tests.timetable.support import written

EXAMS = "ABCD"
SLOTS = [(7, 9), (7, 12), (7, 15), (8, 9), (8, 15), (10, 9)]  # days and hours
COSTS = ("back-to-back", "overnight", "same-day", "mixed-durations", "split", "clash")


class SmallOffice:
    def __init__(self, folder, seed):
        random = Random(seed)

        def maybe(value, otherwise=None):
            return value if random.random() < 0.4 else otherwise

        self.students = [random.sample(EXAMS, random.choice([2, 2, 3])) for _ in range(2)]
        for exam, size in zip(EXAMS, [random.choice([6, 21, 22]), *random.choices([4, 9], k=3)]):
            self.students += [[exam]] * (size - sum(exam in own for own in self.students))
        self.sizes = Counter(exam for own in self.students for exam in own)
        self.slots = sorted(random.sample(SLOTS, 3))
        self.dear = [random.choice([0, 0, 2, 9]) for _ in self.slots]
        self.rooms = {  # seats, open periods, features, shared, penalty
            "Hall": (random.choice([14, 22]), maybe([1, 3], [1, 2, 3]), "", True, maybe(4, 0)),
            "Lab": (random.choice([12, 15]), [1, 2, 3], "pc", maybe(False, True), maybe(1, 0)),
        }
        self.minutes = {exam: random.choice([60, 90]) for exam in EXAMS}
        self.needs = {"B": maybe("pc", ""), "C": maybe("Hall", "")}
        self.alone = maybe(random.choice(EXAMS))
        self.group, self.staff = maybe(["C", "D"]), maybe(random.sample(EXAMS, 2))
        self.within = maybe(random.choice([(1, 3), (2, 24), (1, 18)]))
        self.weights = {name: random.randint(1, 6) for name in COSTS if random.random() < 0.5}
        self.weights.setdefault("split", random.randint(0, 1))

        rows = [(f"S{k}", exam) for k, own in enumerate(self.students) for exam in own]
        self.path = written(folder, "e", "student,exam", rows)
        periods = [
            (f"2027-06-{d:02}", f"{h}:00", 90, p) for (d, h), p in zip(self.slots, self.dear)
        ]
        exams = [(e, m, self.needs.get(e, ""), e == self.alone) for e, m in self.minutes.items()]
        rooms = [(r, n, " ".join(map(str, ps)), *rest) for r, (n, ps, *rest) in self.rooms.items()]
        self.options = {
            "calendar": written(folder, "c", "date,start,minutes,penalty", periods),
            "exams": written(folder, "x", "exam,duration,needs,alone", exams),
            "rooms": written(folder, "r", "room,seats,available,features,shared,penalty", rooms),
            "together": self.group and written(folder, "t", "group,exam", product("1", self.group)),
            "staff": self.staff and written(folder, "s", "person,exam", product("P", self.staff)),
            "most_within": self.within and "{}/{}".format(*self.within),
            "cost": self.weights,
        }

    def usable(self, exam):
        return {"pc": ["Lab"], "Hall": ["Hall"]}.get(self.needs.get(exam), list(self.rooms))

    def seatings(self, exam):
        size, whole = self.sizes[exam], self.usable(exam)
        split = [{"Hall": k, "Lab": size - k} for k in range(10, size - 9)]
        return [{room: size} for room in whole] + split

    def timetables(self):
        """Each valid one, with its costs."""
        for row in product((1, 2, 3), repeat=len(EXAMS)):
            if (of_periods := self._period_costs(period := dict(zip(EXAMS, row)))) is not None:
                for seats in product(*map(self.seatings, EXAMS)):
                    of_rooms = self._room_costs(period, rooms := dict(zip(EXAMS, seats)))
                    if of_rooms is not None:
                        counts = (of_periods + of_rooms).items()
                        weights = self.weights | {"periods": 1, "rooms": 1}
                        yield period, rooms, +Counter({k: weights.get(k, 0) * n for k, n in counts})

    def _period_costs(self, period):
        counts = Counter(periods=sum(self.dear[p - 1] for p in period.values()))
        for own in self.students:
            for p, q in combinations(sorted(period[exam] for exam in own), 2):
                nights = self.slots[q - 1][0] - self.slots[p - 1][0]
                counts["clash"] += p == q
                counts["same-day"] += p != q and nights == 0
                counts["back-to-back"] += q == p + 1 and nights == 0
                counts["overnight"] += q == p + 1 and nights == 1
            hours = [24 * self.slots[period[e] - 1][0] + self.slots[period[e] - 1][1] for e in own]
            most, span = self.within or (9, 0)
            if any(max(some) - min(some) <= span for some in combinations(hours, most + 1)):
                return None
        broken = (
            (counts["clash"] and "clash" not in self.weights)
            or (self.group and period["C"] != period["D"])
            or (self.staff and len({period[exam] for exam in self.staff}) == 1)
        )
        return None if broken else counts

    def _room_costs(self, period, rooms):
        counts = Counter(split=sum(len(own) - 1 for own in rooms.values()))
        for (room, (seats, opening, _, shared, penalty)), p in product(
            self.rooms.items(), (1, 2, 3)
        ):
            if not (there := [e for e in EXAMS if period[e] == p and room in rooms[e]]):
                continue
            crowded = there[1:] and (not shared or self.alone in there)
            if crowded or p not in opening or sum(rooms[e][room] for e in there) > seats:
                return None
            counts["rooms"] += penalty * len(there)
            counts["mixed-durations"] += len({self.minutes[exam] for exam in there}) - 1
        if self.group and self.alone not in self.group and rooms["C"].keys() != rooms["D"].keys():
            common = [self.rooms[room] for room in self.usable("C")]
            if any(r[0] >= self.sizes["C"] + self.sizes["D"] and r[3] for r in common):
                return None
        return counts
