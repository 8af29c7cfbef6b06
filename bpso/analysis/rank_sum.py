"""The rank-sum test, with a p that holds under ties. scipy's exact method ignores ties, and its permutations are slow.

Runs of equal value form a group that shares a midrank. If the settings do not differ, the smaller sample is a random
draw from all the runs, and p is twice the smaller tail of its sum of ranks.
"""

from dataclasses import dataclass

import numpy as np

_MOST_ADDITIONS = 5_000_000  # of an exact p: a few milliseconds
_PERMUTATIONS = 20_000


@dataclass(frozen=True)
class _Draw:
    sizes: np.ndarray  # of the groups
    ranks: np.ndarray  # twice their midranks, which makes them whole
    drawn: int
    observed: int  # the sum of the drawn ranks


def rank_sum(a: np.ndarray, b: np.ndarray) -> tuple[float, float]:
    """The two-sided rank-sum p, and Vargha and Delaney's A: the chance that a run of a beats one of b, ties half."""
    _, group, sizes = np.unique(np.concatenate([a, b]), return_inverse=True, return_counts=True)
    if len(sizes) == 1:
        return 1.0, 0.5
    ranks = 2 * np.cumsum(sizes) - sizes + 1
    of_a, of_b = int(ranks[group[: len(a)]].sum()), int(ranks[group[len(a) :]].sum())
    drawn, observed = min((len(a), of_a), (len(b), of_b))
    if observed > drawn * (len(group) + 1):  # Mirrored, the small tail is the lower one, where nothing cancels.
        ranks, observed = 2 * (len(group) + 1) - ranks, 2 * (len(group) + 1) * drawn - observed
    draw = _Draw(sizes, ranks, drawn, observed)
    tail = _exact_tail(draw)
    if tail is None:
        tail = _normal_tail(draw)
    if tail is None:
        tail = _permuted_tail(draw)
    return min(2 * tail, 1.0), (of_b - len(b) * (len(b) + 1)) / (2 * len(a) * len(b))


def _binomial(size: int, share: float, most: int) -> np.ndarray:
    """The chances of 0, 1, … `most` successes."""
    from scipy.special import gammaln

    k = np.arange(min(size, most) + 1)
    ways = gammaln(size + 1) - gammaln(k + 1) - gammaln(size - k + 1)
    return np.exp(ways + k * np.log(share) + (size - k) * np.log1p(-share))


def _exact_tail(draw: _Draw) -> float | None:
    """None if it would take too long. Each run is drawn by a coin toss, given that the right number are drawn."""
    sizes, ranks, drawn = draw.sizes.tolist(), draw.ranks.tolist(), draw.drawn
    by_rank = ranks.__getitem__
    by_size = np.argsort(sizes, kind="stable").tolist()
    # The two largest groups need no table: whatever the rest leave to be drawn is split between them.
    rest, (low, high) = sorted(by_size[:-2], key=by_rank), sorted(by_size[-2:], key=by_rank)
    least = ranks[rest[0]] if rest else 0
    shapes, additions = [(1, 1)], 0
    for g in rest:
        (rows, columns), most = shapes[-1], min(sizes[g], drawn)
        widest = min(columns - 1 + most * (ranks[g] - least), drawn * (ranks[g] - least)) + 1
        shapes.append((min(rows + most, drawn + 1), widest))
        additions += max(rows * columns * (most + 1), shapes[-1][0] * widest)
    if additions + shapes[-1][0] * min(sizes[high], drawn) * bool(rest) > _MOST_ADDITIONS:
        return None

    share = drawn / sum(sizes)
    table = np.ones((1, 1))  # by how many of the rest are drawn, and by the sum of their ranks above the least
    for g, shape in zip(rest, shapes[1:], strict=True):
        grown = np.zeros(shape)
        for k, chance in enumerate(_binomial(sizes[g], share, drawn)):
            part = grown[k:, k * (ranks[g] - least) :][: table.shape[0], : table.shape[1]]
            part += chance * table[: part.shape[0], : part.shape[1]]
        table = grown

    of_low, of_high = _binomial(sizes[low], share, drawn), _binomial(sizes[high], share, drawn)
    at_most = below = total = 0.0
    for k, row in enumerate(table):
        from_low = drawn - k - np.arange(len(of_high))
        splits = np.where((from_low >= 0) & (from_low < len(of_low)), of_high * of_low.take(from_low, mode="clip"), 0)
        room = draw.observed - k * least - from_low * ranks[low] - np.arange(len(of_high)) * ranks[high]
        fewer = np.concatenate([[0], row.cumsum()])  # fewer[s] is the chance of a sum under s
        at_most += splits @ fewer.take(room + 1, mode="clip")
        below += splits @ fewer.take(room, mode="clip")
        total += splits.sum() * fewer[-1]
    return float(min(at_most, total - below) / total)


def _normal_tail(draw: _Draw) -> float | None:
    """None where the sum is far from normal: if it is skewed, or few drawn runs lie outside the largest group."""
    from scipy.special import ndtr

    runs = int(draw.sizes.sum())
    share, centred = draw.drawn / runs, draw.ranks - (runs + 1.0)
    variance = share * (1 - share) * (draw.sizes @ centred**2) * runs / (runs - 1)
    skew = share * (1 - share) * (1 - 2 * share) * (draw.sizes @ centred**3) / variance**1.5
    if share * (runs - draw.sizes.max()) < 15 or abs(skew) > 0.05:
        return None
    return float(ndtr((draw.observed + 1 - draw.drawn * (runs + 1)) / np.sqrt(variance)))


def _permuted_tail(draw: _Draw) -> float:
    """From seeded random draws. The observed one counts among them, so the tail is never 0."""
    generator, batch = np.random.default_rng(1), 500
    method = "count" if draw.drawn < len(draw.sizes) else "marginals"
    sums = np.concatenate(
        [
            generator.multivariate_hypergeometric(draw.sizes, draw.drawn, batch, method=method) @ draw.ranks  # type: ignore[arg-type]
            for _ in range(_PERMUTATIONS // batch)
        ]
    )
    return float(min((sums <= draw.observed).sum(), (sums >= draw.observed).sum()) + 1) / (_PERMUTATIONS + 1)
