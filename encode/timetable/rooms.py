"""Who sits where, once the periods are known: giving out rooms, tidying them and judging them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from random import Random

from encode.timetable.office import Office
from encode.timetable.parties import LEAST_PART
from encode.timetable.room_lists import Seats, evenly

Seated = dict[str, Seats]
"""By exam."""

_TRIES = 60  # orders of a period's exams, while some exam is split that need not be


class _Period:
    """The rooms of one period, and who is in them."""

    def __init__(self, office: Office, period: int) -> None:
        self.office, self.period, self.free = office, period, office.open_rooms(period)
        self.guests: defaultdict[str, list[str]] = defaultdict(list)
        self.seated: Seated = {}

    def enter(self, exam: str, seats: Seats) -> None:
        self.seated[exam] = seats
        for room, size in seats.items():
            self.free[room] = self.free.get(room, 0) - size
            self.guests[room].append(exam)

    def leave(self, exam: str) -> Seats:
        for room, size in self.seated[exam].items():
            self.free[room] += size
            self.guests[room].remove(exam)
        return self.seated.pop(exam)

    def admits(self, exam: str, room: str) -> bool:
        office, others = self.office, [each for each in self.guests[room] if each != exam]
        crowded = others and (not office.rooms[room].shared or office.alone & {exam, *others})
        return not crowded and room in office.needs.get(exam, [room])

    def mixes(self, exam: str, room: str) -> bool:
        lengths = {self.office.durations.get(each) for each in self.guests[room]}
        return bool(lengths) and self.office.durations.get(exam) not in lengths

    def spread_over(self, rooms: Sequence[str], size: int) -> Seats | None:
        """None if these rooms cannot hold so many."""
        seats = evenly({room: self.free[room] for room in rooms}, size)
        return None if sum(seats.values()) < size else {r: seats[r] for r in rooms if seats[r]}

    def with_the_kept(self, exams: Sequence[str]) -> _Period:
        """Seat those that have not moved in their old rooms, as far as these still hold them."""
        office, kept = self.office, self.office.kept_rooms
        staying = [e for e in exams if office.kept.get(e) == self.period and e in kept]
        growth = {exam: office.sizes[exam] - sum(kept[exam].values()) for exam in staying}
        for exam in sorted(staying, key=lambda exam: (growth[exam] > 0, -len(kept[exam]))):
            if (old := kept[exam]).keys() <= self.free.keys():
                room = max(old, key=lambda r: self.free[r] - old[r] if growth[exam] > 0 else old[r])
                seats = old | {room: old[room] + growth[exam]}
                if not all(0 < n <= self.free[r] for r, n in seats.items()):
                    seats = self.spread_over(list(old), office.sizes[exam]) or {}
                if seats:
                    self.enter(exam, seats)
        return self

    def fill(self, blocks: Sequence[list[str]], unmixed: bool, split_last: bool) -> _Period:
        """Best fit, in this order. A block that fits no room is seated exam by exam."""
        sizes, queue = self.office.sizes, list(blocks)
        for turn, block in enumerate(queue):
            exam, size = block[0], sum(sizes[each] for each in block)
            if fitting := [room for room in self.free if self.free[room] >= size]:
                room = min(fitting, key=lambda r: (unmixed and self.mixes(exam, r), self.free[r]))
                for each in block:
                    self.enter(each, {room: sizes[each]} if sizes[each] else {})
            elif block[1:] or (split_last and turn < len(blocks)):
                queue += [[each] for each in block]  # they can take what the others leave
            else:
                self.enter(exam, self._in_parts(size))
        for exam in (exam for block in blocks for exam in block if len(self.seated[exam]) > 1):
            self.enter(exam, self.spread_over(list(self.leave(exam)), sizes[exam]) or {})
        return self

    def pack(self, blocks: Sequence[list[str]]) -> list[list[str]]:
        """Fill each room as nearly as whole blocks can, the smallest first. Gives the rest."""
        sizes, left = self.office.sizes, list(blocks)
        for room in sorted(self.free, key=self.free.__getitem__)[:-1]:
            weights = [sum(sizes[exam] for exam in block) for block in left]
            # Bit n of the kth says that some of the first k blocks have n students in all.
            sums = list(accumulate(weights, lambda bits, n: bits | bits << n, initial=1))
            goal = (sums[-1] % (2 << min(self.free[room], sum(weights)))).bit_length() - 1
            for k in reversed(range(len(left))):
                if not sums[k] >> goal & 1:
                    goal -= weights[k]
                    for exam in left.pop(k):
                        self.enter(exam, {room: sizes[exam]} if sizes[exam] else {})
        return left

    def _in_parts(self, size: int) -> Seats:
        """The emptiest rooms are filled, and the tightest that is no tiny part takes the rest."""
        seats, free = {}, {room: n for room, n in self.free.items() if n > 0}
        while size and free:
            fitting = [room for room in free if free[room] >= max(size, LEAST_PART)]
            room = (
                min(fitting, key=free.__getitem__) if fitting else max(free, key=free.__getitem__)
            )
            seats[room] = min(size, free.pop(room))
            size -= seats[room]
        first, *_, last = seats
        short = min(
            LEAST_PART - seats[last], self.free[last] - seats[last], seats[first] - LEAST_PART
        )
        return (
            seats | {first: seats[first] - short, last: seats[last] + short} if short > 0 else seats
        )

    def flaws(self, blocks: Sequence[list[str]]) -> tuple[int, int, int]:
        """Tiny parts that are new, blocks that are not in one room, and parts."""
        split = {exam: own for exam, own in self.seated.items() if len(own) > 1}
        apart = sum(len({room for e in block for room in self.seated[e]}) > 1 for block in blocks)
        new = (own for exam, own in split.items() if own != self.office.kept_rooms.get(exam))
        tiny = sum(min(own.values()) < LEAST_PART for own in new)
        return tiny, apart, sum(map(len, split.values()))


def given_out(office: Office, values: Mapping[str, int]) -> Seated:
    """For rooms that have no rules of their own, and so can seat whatever their total can."""
    blocks, seated = defaultdict(list), Seated()
    for block in office.blocks:
        blocks[values[block[0]]].append(block)
    for period, own in blocks.items():
        seated |= _best_order(office, period, own).seated
    return {exam: seated[exam] for exam in values}


def _best_order(office: Office, period: int, blocks: list[list[str]]) -> _Period:
    """The largest first; then again in orders that are shaken a little."""
    random, sizes = Random(0), {b[0]: sum(office.sizes[exam] for exam in b) for b in blocks}
    largest, trials = max(office.open_rooms(period).values(), default=0), []
    unavoidable = sum(size > largest for size in sizes.values())
    for attempt in range(_TRIES):
        rooms = _Period(office, period).with_the_kept([exam for own in blocks for exam in own])
        shaken = {exam: -n * random.uniform(1, 1 + attempt / _TRIES) for exam, n in sizes.items()}
        order = sorted(blocks, key=lambda block: shaken[block[0]])
        waiting = [own for block in order if (own := [e for e in block if e not in rooms.seated])]
        waiting = rooms.pack(waiting) if attempt % 5 == 4 else waiting
        trials.append(rooms.fill(waiting, unmixed=attempt % 4 < 2, split_last=attempt % 2 == 1))
        if rooms.flaws(blocks)[:2] <= (0, unavoidable):
            break
    return min(trials, key=lambda each: each.flaws(blocks))


def as_kept(office: Office, values: Mapping[str, int], seated: Seated) -> Seated:
    """Exams that are in their old rooms get their old shares of them, in each period that can."""
    periods = _filled(office, values, seated)
    for period, rooms in periods.items():
        same = [
            e for e, own in rooms.seated.items() if own.keys() == {*office.kept_rooms.get(e, ())}
        ]
        others = {exam: own for exam, own in rooms.seated.items() if exam not in same}
        again = _filled(office, values, others).get(period, _Period(office, period))
        if len(again.with_the_kept(same).seated) == len(rooms.seated):
            periods[period] = again
    return {exam: periods[values[exam]].seated[exam] for exam in seated}


def with_fewer_parts(office: Office, values: Mapping[str, int], seated: Seated) -> Seated:
    """A split that saves nothing is undone. A solver makes such splits if they have no cost."""
    periods = _filled(office, values, seated)
    for rooms in periods.values():
        split = [
            e for e, own in rooms.seated.items() if len(own) > 1 and e not in office.kept_rooms
        ]
        if not _made_whole(rooms, sorted(split, key=lambda exam: -office.sizes[exam])):
            for exam in (exam for exam in split if not _made_whole(rooms, [exam])):
                own = sorted(old := rooms.leave(exam), key=lambda room: -rooms.free[room])
                fewer = (
                    rooms.spread_over(own[:k], office.sizes[exam]) for k in range(2, len(own) + 1)
                )
                rooms.enter(exam, next(filter(None, fewer), old))
    return {exam: periods[values[exam]].seated[exam] for exam in seated}


def _made_whole(rooms: _Period, exams: list[str]) -> bool:
    """Put each in one room that costs no more; or else leave them all as they are."""
    office, old = rooms.office, {exam: rooms.leave(exam) for exam in exams}
    for turn, exam in enumerate(exams):
        size, paid = office.sizes[exam], sum(office.rooms[room].penalty for room in old[exam])
        options = [
            room
            for room, free in rooms.free.items()
            if free >= size and rooms.admits(exam, room) and office.rooms[room].penalty <= paid
            if room in old[exam]
            or not (office.weights.get("mixed-durations") and rooms.mixes(exam, room))
        ]
        if not options:
            for each in exams[:turn]:
                rooms.leave(each)
            for each in exams:
                rooms.enter(each, old[each])
            return False
        rooms.enter(exam, {min(options, key=rooms.free.__getitem__): size})
    return True


def faults(office: Office, values: Mapping[str, int], seated: Seated) -> Iterator[str]:
    """What is wrong with a saved seating, by the office's tables."""
    for exam in office.exams:
        if exam not in seated:
            yield f"{exam} has no rooms"
        elif (count := sum(seated[exam].values())) != office.sizes[exam]:
            yield f"{exam} has {count} seats for {office.sizes[exam]} students"
    listed = {exam: seated[exam] for exam in office.exams if exam in seated}
    for period, rooms in _filled(office, values, listed).items():
        seats = office.open_rooms(period)
        for room, guests in rooms.guests.items():
            if rooms.free[room] < 0 or room not in seats:
                has = seats.get(room, 0)
                yield f"{room} has {has} seats, not {has - rooms.free[room]}, in period {period}"
            elif barred := [exam for exam in guests if not rooms.admits(exam, room)]:
                suits = room in office.needs.get(barred[0], [room])
                fault = (
                    f"may not share {room} in period {period}" if suits else f"may not use {room}"
                )
                yield f"{barred[0]} {fault}"


def _filled(office: Office, values: Mapping[str, int], seated: Seated) -> dict[int, _Period]:
    periods = {period: _Period(office, period) for period in {values[exam] for exam in seated}}
    for exam, seats in seated.items():
        periods[values[exam]].enter(exam, seats)
    return periods
