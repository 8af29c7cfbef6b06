"""The search that any other must beat."""

from bpso.algorithms.setting import COMMON_KEYS, Setting
from bpso.schedules import Con

RANDOM_SEARCH = "Random search"


def random_search(setting: Setting) -> Setting:
    """A setting with the same budget and constraint handling whose every bit is a fresh coin toss: v stays 0."""
    return Setting(Con(0), c1=0, c2=0, **{key: getattr(setting, key) for key in COMMON_KEYS})
