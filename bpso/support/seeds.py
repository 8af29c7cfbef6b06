"""Seeds derived by hashing. With seed + i, the seeds 1 and 2 would share 99 of 100 runs."""

import hashlib
import json
import secrets
from typing import Any

import numpy as np

from bpso.support.parameters import SEED_LIMIT


def derived_seed(*parts: Any) -> int:
    digest = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).digest()
    return int.from_bytes(digest[:16], "big") % SEED_LIMIT


def run_seed(seed: int, run: int) -> int:
    """Run 0 uses the seed itself, so one run started from any reported seed repeats that run."""
    return derived_seed(seed, run) if run else seed


def fresh_seed() -> int:
    return secrets.randbelow(10**9)


def generator_for(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))
