"""A Metropolis walk on a network, which often moves a variable of a broken constraint.

A variable takes another value; if one other of its scope has that value, the two swap, so that a
permutation stays whole. A stretch of a scope may also be reversed, or rotated by one. Outside
scopes, two runs of variables may exchange their values.
"""

from __future__ import annotations

from encode.engines.local.compiled import NONE_YET, Array, compiled, inlined
from encode.engines.local.random_numbers import THRESHOLDS, below
from encode.engines.local.value_annealing.network import PUSHES, SCOPE, Network
from encode.engines.local.value_annealing.state import (
    BEST,
    BROKEN,
    LEAST,
    RISE,
    RISES,
    VIOLATION,
    State,
    apply,
    cost_of,
)

_NUDGE, _LONGEST = 6, 12  # the furthest that a value is nudged, and the longest run to exchange
# Of 256 moves, those that start from a broken constraint: while a solution is sought, and after.
_FOCUSED, _FOCUSED_LATER = 192, 64
_EXCHANGES = 180  # of 256 moves outside scopes


@inlined
def _source(net: Network, random: Array, c: int) -> int:
    """A variable of a constraint, or one from which that is computed."""
    (start, members), x = net.members, -1
    while c >= 0 and start[c] < start[c + 1]:
        x = members[start[c] + below(random, start[c + 1] - start[c]), 0]
        c = net.definition[x]
        if c >= 0 and net.constraints[c, 0] == PUSHES:
            c -= below(random, c + 1 - net.constraints[c, 5])
    return x


@inlined
def _neighbour(net: Network, random: Array, x: int) -> int:
    """A variable that meets this one in a constraint, perhaps through what they both define."""
    (start, uses), c = net.uses, -1
    while x >= 0 and start[x] < start[x + 1]:
        c = uses[start[x] + below(random, start[x + 1] - start[x]), 0]
        x = net.constraints[c, 2]
        if net.members.start[c + 1] - net.members.start[c] > 2 and below(random, 4):
            break
    return _source(net, random, c)


@inlined
def _exchange(net: Network, state: State, x: int) -> int:
    """Two parallel runs of variables exchange their values, which keeps sums across the runs."""
    value, changed, random, count = state.value, state.changed, state.random, 0
    y = _neighbour(net, random, x)
    stride = abs(_neighbour(net, random, x) - x) if below(random, 3) == 0 else 1
    if y < 0 or x == y or not stride:
        return 0
    length = 1 + below(random, 1 + below(random, _LONGEST))
    if (x - y) % stride == 0:
        length = min(length, abs(x - y) // stride)  # or the runs would overlap
    behind = below(random, length)
    for k in range(-behind, length - behind):
        a, b = x + k * stride, y + k * stride
        if min(a, b) >= 0 and max(a, b) < len(value) and value[a] != value[b]:
            if net.definition[a] >= 0 or net.definition[b] >= 0:
                return 0
            changed[count, 0], changed[count, 1] = a, value[b]
            changed[count + 1, 0], changed[count + 1, 1] = b, value[a]
            count += 2
    return count


@inlined
def _culprit(net: Network, state: State) -> int:
    """A variable of a broken constraint, or one from which that is computed."""
    (start, members), random = net.members, state.random
    c, x = state.broken[below(random, state.totals[BROKEN])], -1
    if net.constraints[c, 0] != SCOPE:
        return _source(net, random, c)
    for _ in range(start[c + 1] - start[c]):
        x = members[start[c] + below(random, start[c + 1] - start[c]), 0]
        cell = net.constraints[c, 1] + state.value[x]
        if state.load[cell] > net.lookup[cell]:
            break
    return x if net.definition[x] < 0 else _source(net, random, net.definition[x])


@inlined
def _propose(net: Network, state: State, x: int, stretch: bool) -> int:
    """Put a move into `changed`, and give its length; 0 if it would leave a domain."""
    value, changed, random, (start, members) = state.value, state.changed, state.random, net.members
    scope, count = net.kept[x, 0], 1
    if scope < 0 and below(random, 256) < _EXCHANGES:
        count = _exchange(net, state, x)
    elif stretch and scope >= 0:
        here, there = net.kept[x, 1], below(random, start[scope + 1] - start[scope])
        first, count = start[scope] + min(here, there), abs(here - there) + 1
        style = below(random, 4)
        for k in range(count):
            source = count - 1 - k if style < 2 else (k + (1 if style == 2 else count - 1)) % count
            changed[k, 0], changed[k, 1] = members[first + k, 0], value[members[first + source, 0]]
    else:
        if below(random, 256) < net.nudges:
            distance = 1 + below(random, 1 + below(random, _NUDGE))
            new = value[x] + distance * (2 * below(random, 2) - 1)
        else:
            new = below(random, net.options[x, 1])
            new = net.lookup[net.options[x, 0] + new] if net.holes[x] >= 0 else net.lowest[x] + new
        if new == value[x] or not net.lowest[x] <= new <= net.highest[x]:
            return 0
        changed[0, 0], changed[0, 1] = x, new
        if scope >= 0 and state.load[net.constraints[scope, 1] + new] == 1:
            changed[1, 0], changed[1, 1] = state.holders[net.constraints[scope, 1] + new], value[x]
            count = 2
    for k in range(count):
        y, new = changed[k, 0], changed[k, 1]
        if not net.lowest[y] <= new <= net.highest[y]:
            return 0
        if net.holes[y] >= 0 and not net.lookup[net.holes[y] + new - net.lowest[y]]:
            return 0
    return count


@compiled
def walk(
    net: Network, state: State, effort: int, temperature: float, price: float, stretches: int
) -> None:
    """Move until about `effort` variables have, or until a solution ends the search.

    `price` weighs a violation against the objective; with a price of 0, only violations count.
    Of every 256 moves, `stretches` reverse or rotate.
    """
    totals, value, random = state.totals, state.value, state.random
    cost = cost_of(net, state)
    totals[LEAST], totals[RISE], totals[RISES] = totals[VIOLATION], 0, 0
    while effort > 0:
        effort -= 2
        if not totals[VIOLATION] and cost < totals[BEST]:
            totals[BEST] = cost
            for x in range(len(value)):
                state.best[x] = value[x]
        if not price and not totals[VIOLATION]:
            return
        focused = totals[BROKEN] and below(random, 256) < (_FOCUSED_LATER if price else _FOCUSED)
        x = _culprit(net, state) if focused else net.movable[below(random, len(net.movable))]
        if x < 0 or not net.options[x, 1]:
            continue
        count = _propose(net, state, x, below(random, 256) < stretches)
        if not count:
            continue
        effort -= count - 2 if count > 2 else 0
        penalty = apply(net, state, count)
        after = cost_of(net, state)
        rise = after - cost if price else int(penalty)
        totals[RISE] = min(totals[RISE] + abs(rise), NONE_YET)
        totals[RISES] += rise != 0
        worse = rise + price * penalty
        if worse > temperature * THRESHOLDS[below(random, 4096)]:
            apply(net, state, count)
        else:
            cost, totals[LEAST] = after, min(totals[LEAST], totals[VIOLATION])
