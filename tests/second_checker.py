"""A checker of certificates that follows docs/certificate-format.md, and shares no code with ours.

`check(path, "QAP", flow=..., distance=...)` takes a class's name and its arguments, with whole
tables and with items by position. A certificate that does not hold raises an `AssertionError`.
"""

import hashlib
import json
import re
import struct
import zlib
from collections import Counter, deque
from fractions import Fraction
from itertools import chain, product
from math import floor, gcd, inf
from pathlib import Path

MAGIC = b"hybridray certificate 1\n"
M, FAR = 2**23, 2**26


def check(path, kind, **given):
    """The claim, once it is proved, and the number of steps in each part."""
    first, *rest = frames(Path(path).read_bytes())
    claim = json.loads(first)
    name, rules = RULES[kind]
    assert claim["problem"] == name, "another problem"
    tables, objective, root, step = rules(claim["solution"], **given)
    text = json.dumps(tables, separators=(",", ":"))
    assert claim["digest"] == hashlib.sha256(text.encode()).hexdigest(), "another instance"
    assert decimal(claim["objective"]) == objective, "another objective"
    assert len(rest) % 2 == 0 and (root or not rest), "stray frames"
    unproved, counts = Counter([tuple(root)] if root else []), []
    for nodes, steps in zip(rest[::2], rest[1::2], strict=True):
        before, after = ends(zlib.decompress(nodes), len(root))
        assert Counter(before) <= unproved, "a part begins with a node that is not open"
        stack, numbers, memory = list(before), decoded(zlib.decompress(steps)), {}
        counts.append(0)
        while numbers:
            assert stack, "a step has no node"
            stack += map(tuple, step(list(stack.pop()), numbers, memory))
            counts[-1] += 1
        assert stack == after, "a part ends with other nodes"
        unproved = unproved - Counter(before) + Counter(after)
    assert not unproved, "nodes are left open"
    return claim, counts


def frames(data):
    assert data.startswith(MAGIC), "no certificate"
    at = len(MAGIC)
    while True:
        end = at + 4 + int.from_bytes(data[at : at + 4], "little")
        assert data[end : end + 4] == struct.pack("<I", zlib.crc32(data[at:end])), "a bad frame"
        if end == at + 4:
            assert len(data) == end + 4, "bytes after the end"
            return
        yield data[at + 4 : end]
        at = end + 4


def ends(data, length):
    count, *flat = (x for (x,) in struct.iter_unpack("<q", data))
    nodes = [tuple(flat[k : k + length]) for k in range(0, len(flat), length)]
    assert len(flat) % length == 0 and 1 <= count <= len(nodes), "bad nodes"
    return nodes[:count], nodes[count:]


def decoded(data):
    runs = re.findall(rb"[\x80-\xff]{0,8}[\x00-\x7f]", data)
    assert b"".join(runs) == data, "a bad number"
    codes = (sum((byte & 127) << 7 * k for k, byte in enumerate(run)) for run in runs)
    return deque(-(code + 1) // 2 if code % 2 else code // 2 for code in codes)


def take(numbers, least=-inf, most=inf):
    assert numbers and least <= numbers[0] <= most, "a number is missing or out of range"
    return numbers.popleft()


def decimal(text):
    assert text is None or re.fullmatch(r"0|-?(0(?=\.)|[1-9]\d*)(\.\d*[1-9])?", text), "no decimal"
    return text and Fraction(text)


def exact(x):
    if hasattr(x, "__len__"):
        return [exact(entry) for entry in x]
    return x if x in (None, inf, -inf) else Fraction(str(x))


def scale(*rows):
    finite = [x for x in chain(*rows) if abs(x) != inf]
    return next(10**k for k in range(10) if all(x * 10**k % 1 == 0 for x in finite))


def scaled(rows, factor):
    return [[int(x * factor) for x in row] for row in rows]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True) if x)


def flow_shop(order, times):
    times = exact(times)
    unit, n, m = scale(*times), len(times), len(times[0])
    p = scaled(times, unit)
    limit = sum(chain(*p)) + 1
    if order is not None:
        assert sorted(order) == list(range(n)), "no solution"
        done = [0] * (m + 1)
        for job, k in product(order, range(m)):
            done[k + 1] = max(done[k], done[k + 1]) + p[job][k]
        limit = done[m]

    def step(node, numbers, _):
        side, free = take(numbers, 0, 1), [job for job in range(n) if node[3 * m + job]]
        assert free, "a better solution"
        near, far, work = side * m, (1 - side) * m, 2 * m
        for job in free:
            child, end, bound = node.copy(), 0, 0
            for k in reversed(range(m)) if side else range(m):
                start = max(end, node[near + k])
                bound = max(bound, start + node[work + k] + node[far + k])
                end = child[near + k] = start + p[job][k]
                child[work + k] -= p[job][k]
            child[3 * m + job] = 0
            if bound < limit:
                yield child

    root = [min(sum(job[:k]) for job in p) for k in range(m)]
    root += [min(sum(job[k + 1 :]) for job in p) for k in range(m)]
    root += [sum(job[k] for job in p) for k in range(m)] + [1] * n
    return [p], None if order is None else Fraction(limit, unit), root, step


def whole(weights, limits, sign=1):
    """The rows `sign * weights x <= sign * limits` that have a limit, each in its own scale."""
    rows = []
    for row, limit in zip(exact(weights), exact(limits), strict=True):
        if limit is not None and sign * limit != inf:
            factor = Fraction(sign * scale(row), gcd(*scaled([row], scale(row))[0]) or 1)
            rows.append((*scaled([row], factor), floor(factor * limit)))
    return rows


def conditions(n, requires, exclusive, high, copies):
    pairs, groups = dict.fromkeys(map(tuple, requires)), dict.fromkeys(map(frozenset, exclusive))
    rows = [([(k == a) - max(high[a], 0) * (k == b) for k in range(n)], 0) for a, b in pairs]
    groups = [group for group in groups if len(group) > 1 or any(copies[k] > 1 for k in group)]
    return rows + [([int(k in group) for k in range(n)], 1) for group in groups]


def fit(rows, high):
    for row, limit in rows:
        room = limit - dot([min(a, 0) for a in row], high)
        if room != inf:
            high[:] = [min(h, room // a) if a > 0 else h for a, h in zip(row, high, strict=True)]


def knapsack(chosen, profits, weights, capacities, minimums=None, fixed=(), copies=1,
             requires=(), exclusive=()):  # fmt: skip
    n, fixed = len(profits), dict(fixed)
    copies = copies if hasattr(copies, "__len__") else [copies] * n
    low = [int(fixed.get(k, 0)) for k in range(n)]
    high = [x if x == inf else int(x) for x in map(fixed.get, range(n), copies)]
    rows = whole(weights, capacities)
    rows += [] if minimums is None else whole(weights, minimums, -1)
    x = None if chosen is None else [chosen.count(k) for k in range(n)]
    if x is not None:
        assert sum(x) == len(chosen) and keeps(x, rows, low, high), "no solution"
        assert all(x[b] or not x[a] for a, b in requires), "no solution"
        assert all(sum(x[k] for k in group) <= 1 for group in exclusive), "no solution"
    fit(rows, high)
    rows += conditions(n, requires, exclusive, high, copies)
    fit(rows, high)
    for k in range(n):
        if high[k] == inf and profits[k] <= 0:
            lacks = [(dot([max(a, 0) for a in r], high) - b, -r[k]) for r, b in rows if r[k] < 0]
            if all(lack != inf for lack, _ in lacks):
                high[k] = max([low[k], *(-(-lack // each) for lack, each in lacks)])
    fit(rows, high)
    return program(x, profits, [([1] * n, sum(high)), *rows], low, high)


def multiple_knapsack(bag_of, profits, weights, capacities, requires=(), exclusive=(), fixed=()):
    n, bags = len(profits), range(len(capacities))
    fixed = {k: None if bag is False else bag for k, bag in dict(fixed).items()}
    cells = list(product(range(n), bags))
    low = [int(fixed.get(k) is not True and fixed.get(k) == bag) for k, bag in cells]
    high = [int(fixed.get(k, True) is not None) for k, _ in cells]
    sums = [([1] * n, n), *(([int(k == a) for k in range(n)], 1) for a in range(n))]
    sums += conditions(n, requires, exclusive, [1] * n, [1] * n)
    sums += [([-(k == a) for k in range(n)], -1) for a in sorted(fixed) if fixed[a] is True]
    rows = [([row[k] for k, _ in cells], limit) for row, limit in sums]
    for b in bags:
        own = whole(weights, capacities[b])
        most = max(c for c in range(n + 1) if all(sum(sorted(r)[:c]) <= end for r, end in own))
        for row, limit in [*own, ([1] * n, most)]:
            rows.append(([row[k] * (bag == b) for k, bag in cells], limit))
    x = None
    if bag_of is not None:
        assert len(bag_of) == n and set(bag_of) <= {None, *bags}, "no solution"
        x = [int(bag_of[k] == bag) for k, bag in cells]
        assert keeps(x, rows, low, high), "no solution"
    heaviest = sorted(range(n), key=lambda k: -weights[0][k])[:12]
    key = {k: 2**digit for digit, k in enumerate(reversed(heaviest))}
    loose = [b for b in bags if not any(low[b :: len(bags)])]
    for b in loose:
        for a in [a for a in loose if a < b and list(capacities[a]) == list(capacities[b])][-1:]:
            rows.append(([key.get(k, 0) * ((bag == b) - (bag == a)) for k, bag in cells], 0))
    return program(x, [profits[k] for k, _ in cells], rows, low, high)


def keeps(x, rows, low, high):
    within = all(a <= b <= c for a, b, c in zip(low, x, high, strict=True))
    return within and all(dot(row, x) <= limit for row, limit in rows)


def greatest(row, low, high):
    return sum(max(a * b, a * c) for a, b, c in zip(row, low, high, strict=True))


def program(x, profits, constraints, low, high):
    constraints = [(row, min(limit, greatest(row, low, high))) for row, limit in constraints]
    profits, (rows, limits) = exact(profits), zip(*constraints, strict=True)
    [gains] = scaled([profits], scale(profits))
    tables = [gains, rows, limits, low, high]
    gains, target = (
        ([0] * len(gains), 0) if x is None else (gains, dot(gains, x) + (gcd(*gains) or 1))
    )
    slacks = [limit + greatest([-a for a in row], low, high) for row, limit in constraints]
    low, high = low + [0] * len(rows), high + slacks
    columns, size = list(zip(*rows, strict=True)), len(low)

    def step(node, numbers, _):
        low, high, c = node[:size], node[size:], take(numbers, -1, size - 1)
        if c >= 0:
            t = take(numbers, low[c], high[c] - 1)
            return [[*low, *high[:c], t, *high[c + 1 :]], [*low[:c], t + 1, *low[c + 1 :], *high]]
        d, y = take(numbers, 0), [take(numbers) for _ in rows]
        reduced = [d * gain - dot(y, column) for gain, column in zip(gains, columns, strict=True)]
        reduced += [-multiplier for multiplier in y]
        spare = dot(y, limits) - d * target + greatest(reduced, low, high)
        if spare < 0:
            return []
        for c, rate in enumerate(reduced):
            if rate > 0:
                low[c] = max(low[c], high[c] - spare // rate)
            elif rate < 0:
                high[c] = min(high[c], low[c] + spare // -rate)
        return [low + high]

    root = low + high if keeps(low, [], low, high) else None
    return tables, None if x is None else dot(profits, x), root, step


def qap(layout, flow, distance, linear=None, fixed=(), forbidden=(), maximize=False):
    facilities, n, sign = len(flow), len(distance), -1 if maximize else 1
    every, linear = range(n), [] if linear is None else linear
    flow, distance, linear = (padded(exact(table), n) for table in (flow, distance, linear))
    barred = {(i, j) for i, j in product(every, every) if linear[i][j] == sign * inf}
    barred |= {(i, j) for i, place in dict(fixed).items() for j in every if j != place}
    barred |= set(map(tuple, forbidden))
    allowed = [[int((i, j) not in barred) for j in every] for i in every]
    unit = sign * max(scale(*linear), scale(*flow) * scale(*distance))
    F, D = scaled(flow, unit // scale(*distance)), scaled(distance, scale(*distance))
    own = padded([], n)
    for i, j in product(every, every):
        if allowed[i][j]:
            own[i][j] = int(linear[i][j] * unit) + F[i][i] * D[j][j]
    for i in every:
        F[i][i] = D[i][i] = 0
    tables, objective, most = [F, D, own, allowed], None, 0
    if layout is None:
        F = D = own = padded([], n)
    else:
        assert len(layout) == len(set(layout) & set(every)) == facilities, "no solution"
        assert all(allowed[i][j] for i, j in enumerate(layout)), "no solution"
        value = value_of(list(enumerate(layout)), F, D, own)
        symmetric = is_symmetric(F) and is_symmetric(D)
        own, objective = [row.copy() for row in own], Fraction(value, unit)
        lines = [[(a, b) for b in every] for a in every] + [[(b, a) for b in every] for a in every]
        for cells in ([(i, j) for i, j in line if allowed[i][j]] for line in lines):
            least = min((own[i][j] for i, j in cells), default=0)
            value -= least
            for i, j in cells:
                own[i][j] -= least
        g = gcd(*chain(*own), gcd(*chain(*F)) * gcd(*chain(*D)) * (1 + symmetric))
        most = value - max(g, 1)
    size = (sum(map(abs, chain(*F))) + 1) * (max(map(abs, chain(*D))) + 1)
    factor = 1 << (58 - (size + sum(max(map(abs, row)) for row in own)).bit_length())
    F, own, most = scaled(F, factor), scaled(own, factor), most * factor
    if is_symmetric(D):
        F = [[(F[i][k] + F[k][i]) // 2 for k in every] for i in every]
    elif is_symmetric(F):
        F = scaled(F, Fraction(1, 2))
        D = [[D[j][l] + D[l][j] for l in every] for j in every]
    least_shift = (-2 * min(f * d for f in chain(*F) for d in chain(*D)) // M).bit_length()

    def step(node, numbers, memory):
        shift, count = take(numbers, least_shift, 62), take(numbers, -1, 200)
        heats = [take(numbers, 0, 127) for _ in range(count)]
        placed = [(a, b) for a, b in enumerate(node) if b >= 0]
        free = [i for i in every if node[i] < 0], [j for j in every if j not in node]
        u, v = map(Counter, memory.get(len(placed), ({}, {})))
        price = {j: sum(v[a, b, j] for a, b in placed) for j in free[1]}
        room = ((most - value_of(placed, F, D, own)) >> shift) - sum(price.values())
        base, pair = {}, {}
        for i, j in product(*free):
            cost = [[F[i][k] * D[j][l] + F[k][i] * D[l][j] for l in every] for k in every]
            base[i, j] = ((own[i][j] + sum(cost[a][b] for a, b in placed)) >> shift) - price[j]
            pair[i, j] = [
                (k, l, FAR if j == l else min(cost[k][l] >> shift, FAR))
                for k, l in product(*free)
                if k != i
            ]
        if count < 0:
            toll = {j: take(numbers, -(2**52), 2**52) for j in free[1]}
            least = dict.fromkeys(free[0], inf)
            for i, j in product(*free):
                flows = sorted((F[i][k] for k in free[0] if k != i), reverse=True)
                cost = dot(flows, sorted(D[j][l] for l in free[1] if l != j)) >> shift
                least[i] = min(least[i], base[i, j] + cost - toll[j] if allowed[i][j] else inf)
            assert sum(least.values()) + sum(toll.values()) > room, "a node is not closed"
            return
        cell = cell_bounds(free, allowed, base, pair, room, heats, u, v)
        if cell is None:
            return
        assert free[0], "a better solution"
        memory[len(placed) + 1] = u, v
        side = take(numbers, 0, 1)
        chosen, others = free[side][take(numbers, 0, len(free[0]) - 1)], free[1 - side]
        for other in others:
            i, j = (other, chosen) if side else (chosen, other)
            if not allowed[i][j] or cell[i, j] > room:
                continue
            if take(numbers, 0, 1) == 0:
                yield [*node[:i], j, *node[i + 1 :]]
                continue
            to = list(every)
            for item in others:
                to[item] = others[take(numbers, 0, len(others) - 1)]
            assert sorted(to) == list(every) and to[other] < other, "no symmetry"
            rows, columns = (to, every) if side else (every, to)
            assert is_kept(own, rows, columns) and is_kept(allowed, rows, columns), "no symmetry"
            assert is_kept(F if side else D, to, to), "no symmetry"

    return tables, objective, [-1] * n, step


def padded(table, n):
    return [[*row, *[0] * (n - len(row))] for row in table + [[]] * (n - len(table))]


def value_of(placed, F, D, own):
    return sum(own[i][j] + sum(F[i][k] * D[j][l] for k, l in placed) for i, j in placed)


def is_symmetric(table):
    return table == [list(column) for column in zip(*table, strict=True)]


def is_kept(table, rows, columns):
    return table == [[table[i][j] for j in columns] for i in rows]


def cell_bounds(free, allowed, base, pair, room, heats, u, v):
    """The bound of each cell, or None if the node has no child. The sweeps change `u` and `v`."""

    def collect(i, side, h, c, u):
        lows, slack, other = {}, {}, u if side else v
        for j in free[1]:
            low = dict.fromkeys(free[side], FAR)
            for k, l, cost in pair[i, j]:
                x = cost - (u[k, l, i] if allowed[k][l] else -FAR) - v[k, l, j]
                to, x = (l, x - u[i, j, k]) if side else (k, x - v[i, j, l])
                low[to] = min(low[to], x, (low[to] + x - h) >> 1)
            lows[j] = {to: min(x, M) for to, x in low.items() if to != (i, j)[side]}
            slack[j] = base[i, j] + sum(lows[j].values())
            slack[j] += sum(other[i, j, to] for to in free[1 - side])
        least = min((slack[j] for j in slack if allowed[i][j]), default=2**61)
        share = {j: min(max(slack[j] - least, 0) // max(c, 1), M) for j in slack}
        return [(j, to, x, x - share[j]) for j in lows for to, x in lows[j].items()], slack, least

    def clamp(x):
        return max(-4 * M, min(x, M))

    for heat, i, side in product(heats, free[0], (0, 1)):
        messages = v if side else u
        for j, to, _, aim in collect(i, side, heat**3, len(free[0]) - 1, u)[0]:
            messages[i, j, to] = clamp(aim + (3 * (aim - messages[i, j, to]) >> 3))
    u, latest, cell = u.copy(), {}, {}
    for order in free[0], free[0][::-1]:
        for turn, i in enumerate(order):
            if not any(allowed[i][j] for j in free[1]):
                return None
            to_come = order[turn + 1 :]
            news, slack, latest[i] = collect(i, 0, 0, len(to_come), u)
            for j, k, low, aim in news:
                u[i, j, k] = clamp(aim) if k in to_come else low
            cell |= {(i, j): sum(latest.values()) - latest[i] + slack[j] for j in slack}
        if sum(latest.values()) > room:
            return None
    return cell


RULES = {
    "FlowShop": ("flowshop", flow_shop),
    "Knapsack": ("knapsack", knapsack),
    "MultipleKnapsack": ("multiknapsack", multiple_knapsack),
    "QAP": ("qap", qap),
}
