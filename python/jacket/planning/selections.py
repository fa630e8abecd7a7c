"""The stages of a selection and of its transpose."""

from __future__ import annotations

import numpy as np

from jacket._checks import Array
from jacket._limits import require_memory
from jacket.planning.stages import Stage


def _selection(picks: Array, taken: int) -> list[Stage]:
    if len(picks) != taken or not np.array_equal(np.sort(picks), np.arange(taken)):
        return [Stage("selection", len(picks), values=picks, taken=taken)]
    return [Stage("permutation", taken, values=picks)] if (np.diff(picks) != 1).any() else []


def selection_stages(indices: Array, length: int, *, transposed: bool) -> list[Stage]:
    """The transpose adds what goes to one place in pairs, as the sums of Walsh butterflies."""
    if not transposed:
        return _selection(indices, length)
    require_memory(32 * length, f"a plan that scatters to {length} places", "use a smaller order")
    stages, taken = [], len(indices)
    picks = np.argsort(indices, kind="stable")
    targets = indices[picks]
    while (has_next := np.append(targets[1:] == targets[:-1], False)).any():
        firsts = (np.arange(len(targets)) - np.searchsorted(targets, targets)) % 2 == 0
        partners = np.where(has_next, np.roll(picks, -1), taken)
        pairs = np.stack([picks, partners], 1)[firsts].ravel()
        stages += [*_selection(pairs, taken), Stage("walsh", 2)]
        taken, picks, targets = len(pairs), np.arange(0, len(pairs), 2), targets[firsts]
    scattered = np.full(length, taken)
    scattered[targets] = picks
    return stages + _selection(scattered, taken)
