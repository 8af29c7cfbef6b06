"""A problem of your own: share out some parcels so that two vans carry the same load.

bpso solve parcels --plugin examples/own_problem.py --runs 5
"""

import numpy as np

import bpso
from bpso.problems import Words

GRAMS = np.random.default_rng(1).integers(100, 20_000, size=40)


class Parcels(bpso.Problem):
    name = "parcels"
    version = "1"  # raise it when the values change, so that no study mixes the two
    items = len(GRAMS)
    minimise = True
    words = Words(value="imbalance", item="parcel")

    def scores(self, bits: np.ndarray) -> np.ndarray:
        """A row of booleans says which parcels go into the first van. A higher score is always better."""
        first_van = bits @ GRAMS
        second_van = GRAMS.sum() - first_van
        return -np.abs(first_van - second_van)


bpso.register(Parcels())
