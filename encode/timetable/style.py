"""How timetables and colourings are put into words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

from encode.model import AllDifferent
from encode.model.style import Answer, Style
from encode.timetable import reasons, rooms
from encode.timetable.costs import Terms
from encode.timetable.handout import Handout
from encode.timetable.office import Office
from encode.timetable.parties import Parties
from encode.words import counted, some


class Colouring(Style):
    title, variable, value = "graph", "vertex", "colour"

    def lines(self, values: Mapping[str, int]) -> Iterator[str]:
        holders: dict[int, list[str]] = {}
        for name, value in values.items():
            holders.setdefault(value, []).append(name)
        return (f"{self.heading(value)}: {', '.join(holders[value])}" for value in sorted(holders))

    def heading(self, value: int) -> str:
        return f"{self.value} {value}"


class Timetable(Colouring):
    title, variable, value = "timetable", "exam", "period"

    def __init__(self, office: Office, parties: Parties | None, terms: Terms) -> None:
        self.office, self.parties, self.terms = office, parties, terms

    def heading(self, value: int) -> str:
        return self.office.title(value)

    def verb(self, label: str) -> str:
        return reasons.verb(label)

    def handout(self, answer: Answer) -> Handout:
        """For an answer that has no faults."""
        office, listed = self.office, self._listed(self.completed(answer))
        values = dict(zip(office.exams, listed))
        seated = self._saved(answer)
        if self.parties or not seated or any(rooms.faults(office, values, seated)):
            seated = self._seated(listed)
        return Handout(office, values, seated, self.costs(listed))

    def summary(self, answer: Answer) -> Iterable[str]:
        return self.handout(answer).summary() if self.office.has_rules else ()

    def sheets(self, answer: Answer) -> dict[str, list[list[Any]]]:
        if self.office.has_rules and not answer.get("solutions", [])[1:]:
            return self.handout(answer).sheets()
        header, *body = super().sheets(answer)[self.title]
        return {self.title: [header, *sorted(body, key=lambda row: row[1])]}

    def own_format(self, extension: str, answer: Answer) -> str | None:
        if extension != ".sln" or not self.office.competition:
            return None
        placed = ((answer["values"][exam], *answer["rooms"][exam]) for exam in self.office.exams)
        return "".join(f"{period - 1}, {room}\n" for period, room in placed)

    def tidied(self, values: list[int]) -> list[int]:
        if not self.parties:
            return values
        periods, seated = dict(zip(self.office.exams, values)), self.parties.seats(values)
        seated = rooms.with_fewer_parts(self.office, periods, seated)
        if not any(self.parties.faults(kept := rooms.as_kept(self.office, periods, seated))):
            seated = kept
        return self.parties.with_seats(values, seated)

    def kept(self) -> dict[int, int]:
        """The kept timetable as a hint, so that nothing worse is returned while it is valid."""
        office, model = self.office, self.terms.model
        periods = {model[exam].index: period for exam, period in office.kept.items()}
        answer = {"values": office.kept, "rooms": office.kept_rooms}
        if self.parties and len(periods) == len(office.exams) and not any(self.faults(answer)):
            return dict(enumerate(self._listed(self.completed(answer))))
        return periods

    def reworded(self, faults: list[str], values: Mapping[str, int]) -> list[str]:
        """An office mends a clash for two exams at a time, and the largest first."""
        model, sharing = self.terms.model, defaultdict[tuple[str, str], list[str]](list)
        names, said = model.names(), set(faults)
        for each in (each for each in model.constraints if isinstance(each, AllDifferent)):
            if (text := f"broken: {each.describe(names)}") in said:
                said.remove(text)
                for a, b in combinations((names[v] for v in each.variables), 2):
                    if values[a] == values[b]:
                        sharing[a, b].append(each.label)
        lines = []
        for (a, b), labels in sorted(sharing.items(), key=lambda item: -len(item[1])):
            ids = [own.removeprefix("student ") for own in labels if own.startswith("student ")]
            who = [f"{counted(len(ids), 'student')} ({some(ids, 3)})"] * bool(ids)
            who += [own for own in labels if own.startswith(reasons.STAFF)]
            clash = f"{a} and {b} clash in {self.office.title(values[a])}"
            lines.append(f"{clash}, for {' and '.join(who)}" if who else clash)
        return lines + [fault for fault in faults if fault in said]

    def details(self, values: Sequence[int]) -> dict[str, Any]:
        office = self.office
        if not office.has_rules:
            return {}
        handout = Handout(
            office, dict(zip(office.exams, values)), self._seated(values), self.costs(values)
        )
        found = {
            "moves": handout.moves if office.kept else None,
            "rooms": handout.seated if office.rooms else None,
            "room_moves": handout.room_moves if office.kept and office.rooms else None,
            "costs": handout.costs or None,
            "clashes": handout.clashes if "clash" in office.weights else None,
        }
        return {key: each for key, each in found.items() if each is not None}

    def costs(self, values: Sequence[int]) -> dict[str, int]:
        return self.terms.totals(values)

    def faults(self, answer: Answer) -> Iterable[str]:
        if not (self.parties or (self.office.rooms and answer.keys() & {"rooms", "room_cells"})):
            return ()
        seated = self._saved(answer)
        faults = list(rooms.faults(self.office, answer["values"], seated))
        return faults or (self.parties.faults(seated) if self.parties else ())

    def completed(self, answer: Answer) -> Mapping[str, int]:
        if not self.parties:
            return super().completed(answer)
        values = self.parties.with_seats(self._listed(answer["values"]), self._saved(answer))
        return self.terms.model.by_name(values, details=True)

    def reason(self, model: Any, certificate: Mapping[str, Any]) -> list[str] | None:
        return reasons.in_office_words(self.office, model, certificate)

    def _listed(self, values: Mapping[str, int]) -> list[int]:
        return self.terms.model.listed(values)

    def _seated(self, values: Sequence[int]) -> rooms.Seated:
        if self.parties:
            return self.parties.seats(values)
        office = self.office
        return rooms.given_out(office, dict(zip(office.exams, values))) if office.rooms else {}

    def _saved(self, answer: Answer) -> rooms.Seated:
        """What `decode` gives has the rooms among its values."""
        if (
            self.parties
            and "rooms" not in answer
            and len(answer["values"]) > len(self.office.exams)
        ):
            return self.parties.seats(self._listed(answer["values"]))
        return self.office.saved_rooms(answer)
