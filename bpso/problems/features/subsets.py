"""Subsets of features as a problem over bits: what is kept, how many are allowed, and what each one costs."""

import zlib
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from bpso.problems.contract import Problem, Words
from bpso.support.errors import InputError, unknown_name
from bpso.support.parameters import Number
from bpso.support.text import counted, some

MAX_FEATURES = Number("Most features", "The largest subset allowed, with those that are always kept.", 1, 10**9, True)
PRICE = Number(
    "Price per feature", "A feature must raise the score by this much to be worth having.", 0, 1e15, step=0.001
)
_NOT_ALLOWED = -1e250  # per feature too many, and so far below any score that it cannot be taken for one


class Subsets(Problem):
    """A bit for each feature that is not `kept`. The value is the cross-validation score, less the prices."""

    name = "features"
    words = Words("cross-validation score", "feature")

    def __init__(
        self, score: Callable[[np.ndarray], np.ndarray], kept: np.ndarray, most: int | None, prices: np.ndarray
    ) -> None:
        self._score, self.kept, self.prices = score, kept, prices
        self.items = int((~kept).sum())
        self.room = min(len(kept) if most is None else most, len(kept)) - int(kept.sum())  # for chosen features
        if self.room < 0:
            raise InputError(f"max_features is {most}, but {kept.sum()} features are to be kept.")
        self.sizes = range(0 if kept.any() else 1, self.room + 1)  # how many bits may be set
        self.known: dict[bytes, float] = {}  # the cross-validation scores so far, by packed bits

    def features(self, bits: np.ndarray) -> np.ndarray:
        """From rows of bits to rows with a boolean for every feature."""
        whole = np.tile(self.kept, (len(bits), 1))
        whole[:, ~self.kept] = bits
        return whole

    def excess(self, bits: np.ndarray) -> np.ndarray:
        """How many bits must change before each row is allowed."""
        sizes = bits.sum(axis=1)
        return np.maximum(sizes - self.room, 0) + ((sizes == 0) & ~self.kept.any())

    def cv_scores(self, features: np.ndarray) -> np.ndarray:
        """No subset is scored twice. NaN where the model failed."""
        keys = [row.tobytes() for row in np.packbits(features, axis=1)]
        known = self.known
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            known.update(zip(new, self._score(features[list(new.values())]).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    def priced(self, features: np.ndarray, cv_scores: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(cv_scores), cv_scores - (features * self.prices).sum(axis=1), -np.inf)

    def scores(self, bits: np.ndarray) -> np.ndarray:
        excess = self.excess(bits)
        scores, features = _NOT_ALLOWED * excess, self.features(bits[excess == 0])
        scores[excess == 0] = self.priced(features, self.cv_scores(features))
        return scores

    def values(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return scores, scores > _NOT_ALLOWED

    def repair(self, bits: np.ndarray) -> np.ndarray:
        """Drops features at random, or gives the empty set one. The chance comes from the row, so a seed repeats."""
        bits, excess = bits.astype(bool), self.excess(bits)
        for row in np.flatnonzero(excess):
            chance, chosen = np.random.default_rng(zlib.crc32(bits[row].tobytes())), np.flatnonzero(bits[row])
            bits[row, chance.choice(chosen if len(chosen) else self.items, excess[row], replace=False)] ^= True
        return bits

    def why_infeasible(self) -> str:
        return "Every subset that they tried was empty or too large. Choose repair as the constraint handling."


def subsets_of(
    score: Callable[[np.ndarray], np.ndarray], names: Sequence[str], keep: Any, max_features: Any, price: Any
) -> Subsets:
    """From a user's choices. `keep` has names, positions or a boolean per feature; `price` is one number or many."""
    kept, prices = np.zeros(len(names), bool), np.zeros(len(names))
    keep = [] if keep is None else [keep] if isinstance(keep, str | Integral) else list(keep)
    if len(keep) == len(names) and all(isinstance(one, bool | np.bool_) for one in keep):
        kept[:] = keep
    else:
        kept[[_position(feature, names) for feature in keep]] = True
    if hasattr(price, "items"):
        for feature, own in price.items():
            prices[_position(feature, names)] = PRICE.checked("price", own)
    elif np.ndim(price) and len(price) != len(names):
        raise InputError(f"price has {counted(len(price), 'number')}, but there are {len(names)} features.")
    else:
        prices[:] = [PRICE.checked("price", own) for own in (price if np.ndim(price) else [price])]
    most = None if max_features is None else MAX_FEATURES.checked("max_features", max_features)
    return Subsets(score, kept, most, prices)


def _position(feature: Any, names: Sequence[str]) -> int:
    if not isinstance(feature, str):
        return Number("", "", 0, len(names) - 1, whole=True).checked("The position of a feature", feature)
    if feature not in names:
        raise unknown_name("feature", feature, names, f"The features are {some(names, 8)}.")
    return names.index(feature)
