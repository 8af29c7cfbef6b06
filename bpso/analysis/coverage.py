"""Comparisons where not every setting has runs on every instance. A mean is only comparable over the same instances."""

from dataclasses import dataclass

from bpso.analysis.comparisons import overall_verdict
from bpso.solving.outcomes import Outcomes
from bpso.support.text import some

_MOST_BLOCKS = 6


@dataclass(frozen=True)
class Block:
    """Some instances, and all the settings that have runs on each of them."""

    outcomes: Outcomes
    scope: str  # such as "on 3 of the 40 instances (a, b, c)"; empty where there is only one block

    def titled(self, title: str) -> str:
        return f"{title} {self.scope}".strip()


def blocks(outcomes: Outcomes) -> list[Block]:
    """One for each set of instances that some setting covers, the widest first. So no setting narrows another's."""
    covered = {name: tuple(i for i, row in outcomes.samples.items() if name in row) for name in outcomes.settings}
    sets = sorted(dict.fromkeys(covered.values()), key=len, reverse=True)
    if (shared := tuple(outcomes.shared_instances)) and shared not in sets:
        sets.append(shared)
    found, total = [], len(outcomes.samples)
    everywhere = "on both instances" if total == 2 else f"on all {total} instances"
    for instances in sets[:_MOST_BLOCKS]:
        names = [name for name, own in covered.items() if set(instances) <= set(own)]
        part = f"on {len(instances)} of the {total} instances ({some(instances)})"
        scope = "" if len(sets) == 1 else everywhere if len(instances) == total else part
        found.append(Block(outcomes.only(list(instances), names), scope))
    return found


def headline(outcomes: Outcomes) -> list[str]:
    """The verdict of each block that has something to compare, and which settings have runs on some instances only."""
    found = blocks(outcomes)
    if len(found) <= 1:
        return [overall_verdict(outcomes)]
    lines = [
        f"{block.scope[0].upper()}{block.scope[1:]}, among {some(block.outcomes.settings, 6)}: "
        f"{overall_verdict(block.outcomes)}"
        for block in found
        if len(block.outcomes.settings) > 1
    ]
    counts = {name: sum(name in row for row in outcomes.samples.values()) for name in outcomes.settings}
    partial = [f"{name} has runs on {count}" for name, count in counts.items() if count < len(outcomes.samples)]
    return [
        *(lines or ["A comparison needs two settings with runs on the same instances."]),
        f"Of the {len(outcomes.samples)} instances, {some(partial, 8)}.",
    ]
