"""A certificate in words, short enough to add up by hand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from textwrap import shorten
from typing import Any

from encode.explain.checker import rooms
from encode.model import AllDifferent, Capacity, Domain, Model
from encode.model.countable import spoken_of
from encode.model.listing import as_written
from encode.words import counted, plural, remarked, some

_MOST_LINES = 12  # of scopes that show why the members of a clique differ, or of domains
_MOST_NAMED, _LONGEST = 12, 160  # names in a list, and characters of a constraint that has a label


def describe(model: Model, certificate: dict[str, Any]) -> str:
    model = spoken_of(model, certificate)
    own_words = model.style.reason(model, certificate)
    return "\n".join(own_words or getattr(_Words(model), certificate["kind"])(certificate))


def _listed(members: Sequence[str | int]) -> str:
    return ", ".join(m if isinstance(m, str) else f"the constant {m}" for m in members)


def _sums(needs: Any, allows: Any) -> str:
    needed, allowed = (
        " + ".join(str(step["count"]) for step in steps) for steps in (needs, allows)
    )
    return f"The limits cover the needs, but {needed or 0} is more than {allowed}."


class _Words:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.thing, self.value = model.style.variable, model.style.value
        self.things, self.values = plural(self.thing), plural(self.value)

    def repeated(self, certificate: Any) -> list[str]:
        (name,) = certificate["variables"]
        return [f"{name} is twice in one AllDifferent, so it would have to differ from itself."]

    def overfull(self, certificate: Any) -> list[str]:
        members, values = certificate["members"], Domain.of(certificate["values"])
        return [
            f"These {counted(len(members), self.thing)} need different {self.values}, but have "
            f"only {values.size} between them ({values}):",
            f"  {_listed(members)}",
            *self._why_different(members),
        ]

    def hall(self, certificate: Any) -> list[str]:
        core, (left, right) = certificate["core"], certificate["petals"]
        values, shared = Domain.of(certificate["values"]), Domain.of(certificate["shared"])
        total = len(core + left + right)
        twice = f"only {shared} can serve both" if shared else f"no {self.value} can serve both"
        return [
            f"These {counted(total, self.thing)} do not fit in {self.values} {values}:",
            f"  A ({len(core)}): {_listed(core)}",
            f"  B ({len(left)}): {_listed(left)}",
            f"  C ({len(right)}): {_listed(right)}",
            f"A and B all differ{self._owner(core + left)}; "
            f"so do A and C{self._owner(core + right)}.",
            f"A {self.value} can be used twice only by B and C, and {twice}.",
            f"That leaves {values.size} + {shared.size} = {values.size + shared.size} places "
            f"for {total}.",
        ]

    def chain(self, certificate: Any) -> list[str]:
        core, needs, allows = certificate["core"], certificate["needs"], certificate["allows"]
        lines = [f"Count the {self.values} that these {self.things} use: {_listed(core)}."]
        for step in needs:
            span = Domain.between(*step["interval"])
            lines.append(f"  In {span} they need {step['count']}, for {_listed(step['members'])}.")
        for step in allows:
            span, members = Domain.between(*step["interval"]), step["members"]
            why = f", after {_listed(members)}{self._owner(core + members)}" if members else ""
            lines.append(f"  In {span} they can have at most {step['count']}{why}.")
        return [*lines, _sums(needs, allows)]

    def crowded(self, certificate: Any) -> list[str]:
        needs, allows = certificate["needs"], certificate["allows"]
        lines = [f"Count the room that these {self.things} need: {_listed(certificate['core'])}."]
        for step in needs:
            lines.append(
                f"  In {step['values']} they need {step['count']}, for {_listed(step['members'])}."
            )
        for step in allows:
            label = Capacity.of(self.model.constraints[step["constraint"]]).label
            why = f", after {_listed(step['members'])}" if step["members"] else ""
            line = f"  In {step['values']} they can have at most {step['count']}{why}"
            lines.append(remarked(line, label or f"constraint {step['constraint'] + 1}") + ".")
        return [*lines, _sums(needs, allows)]

    def weighted(self, certificate: Any) -> list[str]:
        weights, named = certificate["weights"], defaultdict(list)
        for name, weight in weights.items():
            named[weight].append(name)
        found = sorted(rooms(self.model, weights).items(), key=lambda each: each[1].lowest)
        terms = (f"{own.size} × {room}" if own.size > 1 else str(room) for room, own in found)
        total = sum(room * own.size for room, own in found)
        owners = (label for label, scope in self._scopes() if len(scope & weights.keys()) > 1)
        labels = list(dict.fromkeys(filter(None, owners)))
        return [
            f"Give these {counted(len(weights), self.thing)} a weight:",
            *(f"  {weight} for {_listed(named[weight])}" for weight in sorted(named, reverse=True)),
            f"Those that can share a {self.value} weigh at most:",
            *(f"  {room} in {'each of ' * (own.size > 1)}{own}" for room, own in found),
            f"So the {self.values} have room for {' + '.join(terms) or 0} = {total}, "
            f"but the weights add up to {sum(weights.values())}.",
            *[f"What keeps them apart: {some(labels, _MOST_NAMED)}."] * bool(labels),
        ]

    def core(self, certificate: Any) -> list[str]:
        constraints, model = certificate["constraints"], self.model
        lines = ["These constraints cannot all hold:" if constraints[1:] else "This cannot hold:"]
        lines += [f"  {line}" for line in self._by_label(constraints)]
        by_domain: dict[Domain, list[str]] = {}
        for name in certificate["variables"]:
            by_domain.setdefault(model[name].domain, []).append(name)
        if by_domain:
            lines.append(f"The {self.values} open to them:")
        shown = [
            f"  {domain} for {some(names, _MOST_NAMED)}" for domain, names in by_domain.items()
        ]
        lines += [*shown[:_MOST_LINES], "  and so on"] if shown[_MOST_LINES + 1 :] else shown
        if certificate["minimal"]:
            return [*lines, "Without any one of these constraints, the rest can hold."]
        return [*lines, "The time ran out before the list was made as short as it can be."]

    def _by_label(self, entries: Sequence[Any]) -> Iterator[str]:
        """A line for each constraint; or, for several that have one label, a line in all."""
        groups, names = defaultdict(list), self.model.names()
        for entry in entries:
            constraint = self.model.constraints[entry["index"]]
            cut = len(entry["variables"]) < len(constraint.variables)
            text = entry["text"] if cut else as_written(constraint, names)
            groups[getattr(constraint, "label", "") or entry["index"]].append(text)
        for label, texts in groups.items():
            first = shorten(texts[0].removesuffix(f" ({label})"), _LONGEST, placeholder=" ...")
            others = f", and {len(texts) - 1} more" * (len(texts) > 1)
            yield remarked(first + others, label) if isinstance(label, str) else texts[0]

    def _scopes(self) -> list[tuple[str, set[str | int]]]:
        names = self.model.names()
        return [
            (each.label, {*(names[variable] for variable in each.variables), *each.constants})
            for each in self.model.constraints
            if isinstance(each, AllDifferent)
        ]

    def _owner(self, members: Sequence[str | int]) -> str:
        owners = (label for label, scope in self._scopes() if label and scope.issuperset(members))
        return next((f" ({label})" for label in owners), "")

    def _why_different(self, members: Sequence[str | int]) -> list[str]:
        """Few scopes that between them hold every pair."""
        everyone = set(members)
        scopes = [(k, part) for k, scope in self._scopes() if len(part := scope & everyone) > 1]
        verb = self.model.style.verb
        for label, part in scopes:
            if part == everyone:
                return [
                    f"{label[:1].upper()}{label[1:] or 'One AllDifferent'} {verb(label)} them all."
                ]
        open_pairs = {frozenset(pair) for pair in combinations(everyone, 2)}
        lines: list[str] = []
        while open_pairs and scopes and len(lines) < _MOST_LINES:
            label, part = max(scopes, key=lambda own: sum(pair <= own[1] for pair in open_pairs))
            if not (settled := {pair for pair in open_pairs if pair <= part}):
                return ["Each two must differ:", *lines, "  orderings keep the other pairs apart"]
            open_pairs -= settled
            own = [member for member in members if member in part]
            lines.append(f"  {label or 'an AllDifferent'} {verb(label)} {_listed(own)}")
        rest = [f"  and so on, for {counted(len(open_pairs), 'more pair')}"] if open_pairs else []
        return ["Each two must differ:", *lines, *rest]
