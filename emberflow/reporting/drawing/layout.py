"""Boxes in rows with lines between them, by Sugiyama's method: rank, order, place and route.

Lines turn only in the gaps between rows, so none can cross a box.
"""

from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from math import inf
from random import Random
from statistics import fmean, median

from emberflow.reporting.drawing.scene import Point

_SPACE = 14.0  # px between the boxes of a row
_GAP = 13.0  # px between rows
_TRACK = 7.0  # px between level lines
_INSET = 12.0  # px from a box's corner to its nearest line
_ORDERINGS, _SWEEPS, _PLACINGS = 6, 4, 24


@dataclass(eq=False)
class Node:
    """A box, or with no size a point on a long line. `x` and `y` are its centre."""

    width: float = 0.0
    height: float = 0.0
    x: float = 0.0
    y: float = 0.0
    rank: int = 0
    above: list["Node"] = field(default_factory=list, repr=False)
    below: list["Node"] = field(default_factory=list, repr=False)


Edge = tuple[Node, Node]


def reaches(start: Node, goal: Node) -> bool:
    """Whether `goal` is `start` or lies below it."""
    seen, waiting = {start}, [start]
    while waiting:
        fresh = [node for node in waiting.pop().below if node not in seen]
        seen.update(fresh)
        waiting += fresh
    return goal in seen


def join(upper: Node, lower: Node) -> None:
    upper.below.append(lower)
    lower.above.append(upper)


def arrange(nodes: list[Node]) -> dict[Edge, list[Point]]:
    """Place joined nodes that form no cycle, from (0, 0). Returns the line from each to each below it."""
    _rank(nodes)
    chains = {(upper, lower): _chain(upper, lower) for upper in nodes for lower in list(upper.below)}
    rows: list[list[Node]] = [[] for _ in range(max(node.rank for node in nodes) + 1)]
    for node in [*nodes, *(point for chain in chains.values() for point in chain[1:-1])]:
        rows[node.rank].append(node)
    rows = _ordered(rows)
    _place(rows)
    for chain in chains.values():
        _straighten(chain[1:-1], rows)
    steps = _route(rows)
    return {edge: [p for step in pairwise(chain) for p in steps[step]] for edge, chain in chains.items()}


def _rank(nodes: list[Node]) -> None:
    order = list(TopologicalSorter({node: node.above for node in nodes}).static_order())
    for node in order:
        node.rank = max((upper.rank + 1 for upper in node.above), default=0)
    # A side branch sinks until it is beside what it feeds.
    fed: dict[Node, set[Node]] = {}
    for node in order:
        fed[node] = {node}.union(*(fed[upper] for upper in node.above))
    for node in reversed(order):
        hangs_free = all(set(upper.below) <= fed[node] for upper in fed[node] - {node})
        if node.below and (hangs_free or len(node.below) > len(node.above)):
            node.rank = min(lower.rank for lower in node.below) - 1
    for node in order:
        if node.above and not node.below:
            node.rank = max(upper.rank for upper in node.above) + 1
    ranks = sorted({node.rank for node in nodes})
    for node in nodes:
        node.rank = ranks.index(node.rank)


def _chain(upper: Node, lower: Node) -> list[Node]:
    chain = [upper, *(Node(rank=rank) for rank in range(upper.rank + 1, lower.rank)), lower]
    upper.below.remove(lower)
    lower.above.remove(upper)
    for step in pairwise(chain):
        join(*step)
    return chain


def _ordered(rows: list[list[Node]]) -> list[list[Node]]:
    """The fewest crossings that barycentre sweeps find from a few seeded starts."""
    random, best, fewest = Random(0), rows, -1
    for _ in range(_ORDERINGS):
        place = {node: float(index) for row in rows for index, node in enumerate(row)}
        for sweep in range(_SWEEPS):
            for row in reversed(rows) if sweep % 2 else rows:
                pull = {n: [place[x] for x in (n.below if sweep % 2 else n.above)] for n in row}
                moving = iter(sorted((n for n in row if pull[n]), key=lambda n: fmean(pull[n])))
                row[:] = [next(moving) if pull[node] else node for node in row]
                place |= {node: index for index, node in enumerate(row)}
            _swap_neighbours(rows, place)
            crossings = sum(_crossed(a.below, b.below, place) for r in rows for a, b in combinations(r, 2))
            if fewest < 0 or crossings < fewest:
                best, fewest = [list(row) for row in rows], crossings
            if not fewest:
                return best
        rows = [random.sample(row, len(row)) for row in rows]
    return best


def _crossed(left: list[Node], right: list[Node], place: dict[Node, float]) -> int:
    return sum(place[a] > place[b] for a in left for b in right)


def _swap_neighbours(rows: list[list[Node]], place: dict[Node, float]) -> None:
    def cost(a: Node, b: Node) -> int:
        return _crossed(a.above, b.above, place) + _crossed(a.below, b.below, place)

    for row in rows:
        for index in [*range(len(row) - 1), *range(len(row) - 3, -1, -1)]:
            a, b = row[index : index + 2]
            if cost(b, a) < cost(a, b):
                row[index : index + 2] = b, a
                place[a], place[b] = place[b], place[a]


def _place(rows: list[list[Node]]) -> None:
    for row in rows:
        _pack(row, [0.0] * len(row))
    for sweep in range(_PLACINGS):
        for row in reversed(rows) if sweep % 2 else rows:
            middle = fmean if sweep < _PLACINGS // 2 else median
            _pack(row, [middle([x.x for x in node.above + node.below] or [node.x]) for node in row])
    for row in rows:
        # A chain with no branches hangs straight down.
        _pack(row, [n.above[0].x if [x.below for x in n.above] == [[n]] else n.x for n in row])
    left = min(row[0].x - row[0].width / 2 for row in rows)
    for row in rows:
        for node in row:
            node.x -= left


def _pack(row: list[Node], wishes: list[float]) -> None:
    """As near to `wishes` as order and spacing allow: least squares, by pooling adjacent violators."""
    offsets = [0.0]
    for a, b in pairwise(row):
        offsets.append(offsets[-1] + (a.width + b.width) / 2 + _SPACE)
    pools: list[list[float]] = []
    for wish, offset in zip(wishes, offsets, strict=True):
        pools.append([wish - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [fmean(pool) for pool in pools for _ in pool]
    for node, start, offset in zip(row, starts, offsets, strict=True):
        node.x = start + offset


def _straighten(points: list[Node], rows: list[list[Node]]) -> None:
    """Give a long line one x for as many rows as its neighbours allow."""
    runs: list[tuple[float, float, list[Node]]] = []
    for point in points:
        row = rows[point.rank]
        index = row.index(point)
        low = max((n.x + n.width / 2 + _SPACE for n in row[:index]), default=0.0)
        high = min((n.x - n.width / 2 - _SPACE for n in row[index + 1 :]), default=inf)
        if runs and max(low, runs[-1][0]) <= min(high, runs[-1][1]) + 1e-6:
            runs[-1] = (max(low, runs[-1][0]), min(high, runs[-1][1]), [*runs[-1][2], point])
        else:
            runs.append((low, high, [point]))
    for low, high, run in runs:
        x = min(max(run[0].x, low), high)
        for point in run:
            point.x = x


def _span(node: Node, other: Node, siblings: list[Node]) -> tuple[float, float]:
    """The part of a box's side where its line to `other` may end."""
    usable = max(node.width - 2 * _INSET, 0.0)
    share, index = usable / len(siblings), sorted(siblings, key=lambda n: n.x).index(other)
    left, margin = node.x - usable / 2 + index * share, min(share / 2, _TRACK) * (len(siblings) > 1)
    return left + margin, left + share - margin


def _ends(upper: Node, lower: Node) -> tuple[float, float]:
    top, bottom = _span(upper, lower, upper.below), _span(lower, upper, lower.above)
    low, high = max(top[0], bottom[0]), min(top[1], bottom[1])
    if low <= high + 1e-6:
        return (low + high) / 2, (low + high) / 2
    return fmean(top), fmean(bottom)


def _route(rows: list[list[Node]]) -> dict[Edge, list[Point]]:
    turns: dict[Edge, list[Point]] = {}
    top = 0.0
    for row in rows:
        height = max(node.height for node in row)
        for node in row:
            node.y = top + height / 2
        ends = {(upper, lower): _ends(upper, lower) for upper in row for lower in upper.below}
        tracks = _tracks({edge: xs for edge, xs in ends.items() if xs[0] != xs[1]})
        for edge, (start, end) in ends.items():
            level = top + height + _TRACK * (tracks.get(edge, 0) + 1) + 2
            turns[edge] = [(start, level), (end, level)]
        top += height + _GAP + (_TRACK * (max(tracks.values()) + 1) if tracks else 0)
    return {
        (upper, lower): [(a[0], upper.y + upper.height / 2), a, b, (b[0], lower.y - lower.height / 2)]
        for (upper, lower), (a, b) in turns.items()
    }


def _tracks(ends: dict[Edge, tuple[float, float]]) -> dict[Edge, int]:
    """A level for each line that steps sideways, such that no two run along each other."""
    # Of lines that step the same way, the one in front turns first, and then they do not cross.
    waiting = sorted(ends, key=lambda e: -ends[e][0] if ends[e][1] > ends[e][0] else ends[e][0])
    tracks: dict[Edge, int] = {}
    while waiting:
        clear = (e for e in waiting if all(o is e or abs(ends[o][0] - ends[e][1]) > 4 for o in waiting))
        edge = next(clear, waiting[0])
        waiting.remove(edge)
        low, high = min(ends[edge]) - _TRACK, max(ends[edge]) + _TRACK
        met = [track for other, track in tracks.items() if min(ends[other]) < high and max(ends[other]) > low]
        tracks[edge] = max(met, default=-1) + 1
    return tracks
