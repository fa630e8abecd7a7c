"""The stages of a selection and of its transpose."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array
from jacket._limits import require_memory
from jacket.planning.stages import Stage


def _selection(sources: Array, taken: int) -> list[Stage]:
    if len(sources) != taken or not np.array_equal(np.sort(sources), np.arange(taken)):
        return [Stage("selection", len(sources), values=sources, taken=taken)]
    return [Stage("permutation", taken, values=sources)] if (np.diff(sources) != 1).any() else []


def selection_stages(indices: Array, length: int, *, transposed: bool) -> list[Stage]:
    """The transpose adds what goes to one place in pairs, as the sums of Walsh butterflies."""
    if not transposed:
        return _selection(indices, length)
    require_memory(32 * length, f"a plan that scatters to {length} places", "use a smaller order")
    stages, taken = [], len(indices)
    sources = np.argsort(indices, kind="stable")
    targets = indices[sources]
    while (has_next := np.append(targets[1:] == targets[:-1], False)).any():
        firsts = (np.arange(len(targets)) - np.searchsorted(targets, targets)) % 2 == 0
        partners = np.where(has_next, np.roll(sources, -1), taken)
        pairs = np.stack([sources, partners], 1)[firsts].ravel()
        stages += [*_selection(pairs, taken), Stage("walsh", 2)]
        taken, sources, targets = len(pairs), np.arange(0, len(pairs), 2), targets[firsts]
    scattered = np.full(length, taken)
    scattered[targets] = sources
    return stages + _selection(scattered, taken)
