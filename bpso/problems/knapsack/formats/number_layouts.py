"""The layouts of bare numbers. Each says where, given the sizes in the header, its parts must lie."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from bpso.problems.knapsack.formats.reading import MAX_INSTANCES


@dataclass
class Block:
    """The places of one instance's parts in the stream of numbers."""

    items: int
    constraints: int
    head: int  # where its header starts
    profits: range
    weights: range  # row after row
    capacities: range
    row_ends: list[range]  # after the header, where a tidy file ends a line
    body: int
    end: int
    optimum: int | None = None
    selection: range | None = None
    ids: range | None = None


@dataclass
class Candidate:
    """One way to read the stream. It fits if its last block ends where the numbers do."""

    format: str
    blocks: list[Block] = field(default_factory=list)
    announced: int = 1  # instances
    has_count: bool = False


def _size(values: Sequence[Any], k: int) -> int:
    """The positive whole number at k, or 0."""
    return int(values[k]) if k < len(values) and values[k] >= 1 and values[k] == int(values[k]) else 0


def _at(*ends: int) -> list[range]:
    return [range(end, end + 1) for end in ends]


def _orlib(values: Sequence[Any], head: int, has_optimum: bool) -> Block:
    n, m, body = _size(values, head), _size(values, head + 1), head + 2 + has_optimum
    weights, capacities = body + n, body + n + n * m
    end = capacities + m
    ends = [range(weights, capacities + 1, n or 1), *_at(end)]
    parts = range(body, weights), range(weights, capacities), range(capacities, end)
    return Block(n, m, head, *parts, ends, body, end, optimum=head + 2 if has_optimum else None)


def _orlib_mn(values: Sequence[Any], head: int, has_optimum: bool) -> Block:
    m, n, body = _size(values, head), _size(values, head + 1), head + 2
    capacities, weights = body + n, body + n + m
    last = weights + n * m
    ends = [*_at(capacities), range(weights, last + 1, n or 1), *(_at(last + 1) if has_optimum else [])]
    parts = range(body, capacities), range(weights, last), range(capacities, weights)
    return Block(n, m, head, *parts, ends, body, last + has_optimum, optimum=last if has_optimum else None)


def _or_library(name: str, block_at: Callable[..., Block]) -> Callable[[Sequence[Any]], Iterator[Candidate]]:
    def candidates(values: Sequence[Any]) -> Iterator[Candidate]:
        for has_count, has_optimum in product((False, True), (True, False)):
            candidate = Candidate(name, [], _size(values, 0) if has_count else 1, has_count)
            head = int(has_count)
            while len(candidate.blocks) < min(candidate.announced, MAX_INSTANCES + 1):
                block = block_at(values, head, has_optimum)
                if not block.items or not block.constraints:
                    break
                candidate.blocks.append(block)
                head = block.end
            yield candidate

    return candidates


def _pisinger(values: Sequence[Any]) -> Iterator[Candidate]:
    n = _size(values, 0)
    end = 2 + 2 * n
    parts = range(2, end, 2), range(3, end, 2), range(1, 2)
    yield Candidate("pisinger", [Block(n, 1, 0, *parts, [range(4, end + 1, 2)], 2, end)])
    if len(values) > end and set(values[end:]) <= {0, 1}:
        ends = [range(4, end + 1, 2), *_at(end + n)]
        yield Candidate("pisinger", [Block(n, 1, 0, *parts, ends, 2, end + n, selection=range(end, end + n))])


def _kreher(values: Sequence[Any]) -> Iterator[Candidate]:
    n = _size(values, 0)
    last = 1 + 2 * n
    parts = range(1 + n, last), range(1, 1 + n), range(last, last + 1)
    yield Candidate("kreher", [Block(n, 1, 0, *parts, _at(1 + n, last, last + 1), 1, last + 1)])


def _indexed(values: Sequence[Any]) -> Iterator[Candidate]:
    n = _size(values, 0)
    last = 1 + 3 * n
    parts = range(2, last, 3), range(3, last, 3), range(last, last + 1)
    ends = [range(4, last + 1, 3), *_at(last + 1)]
    yield Candidate("indexed", [Block(n, 1, 0, *parts, ends, 1, last + 1, ids=range(1, last, 3))])


NUMBER_LAYOUTS: dict[str, tuple[str, Callable[[Sequence[Any]], Iterator[Candidate]]]] = {
    "orlib": ("OR-Library: n m [optimum], profits, rows of weights, capacities", _or_library("orlib", _orlib)),
    "orlib-mn": (
        "OR-Library: m n, profits, capacities, rows of weights, [optimum]",
        _or_library("orlib-mn", _orlib_mn),
    ),
    "pisinger": ("n, the capacity, then rows of profit and weight", _pisinger),
    "kreher": ("Kreher and Stinson: n, weights, profits, the capacity", _kreher),
    "indexed": ("n, rows of id, profit and weight, then the capacity", _indexed),
}
