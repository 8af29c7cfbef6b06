"""A cut as two arcs of nodes that face each other. The edges across the middle are the cut."""

import numpy as np

from bpso.problems.max_cut.graph import MaxCut
from bpso.problems.picture import Picture, evenly

_MOST_NODES, _MOST_EDGES = 300, 1000
_ARC, _GAP = 0.85 * np.pi, 0.5


def picture_of(graph: MaxCut, selection: np.ndarray) -> Picture:
    ends = graph.ends[evenly(len(graph.ends), _MOST_EDGES if graph.items <= _MOST_NODES else _MOST_NODES // 2)]
    nodes = np.arange(graph.items) if graph.items <= _MOST_NODES else np.unique(ends)
    bits, ends = selection[nodes].astype(bool), np.searchsorted(nodes, ends)
    x, y = np.zeros((2, len(nodes)))
    for side, sign in ((~bits, -1), (bits, 1)):
        angles = _ARC * (0.5 - (np.arange(side.sum()) + 0.5) / max(side.sum(), 1))
        x[side], y[side] = sign * (np.cos(angles) + _GAP), np.sin(angles)
    is_cut, labels = bits[ends[:, 0]] != bits[ends[:, 1]], graph.labels()
    note = f"{len(ends):,} of the {len(graph.ends):,} edges" * (len(ends) < len(graph.ends))
    lines = {"Not cut": ends[~is_cut], "Cut": ends[is_cut]}
    names = [labels[node] for node in nodes.tolist()]
    return Picture(x, y, bits, names, ("Side 0", "Side 1"), lines=lines, note=note)
