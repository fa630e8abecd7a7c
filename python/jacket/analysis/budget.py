"""A bound on the work of a search, counted so that every machine stops at the same place."""

from __future__ import annotations

from jacket._checks import as_order
from jacket._exports import public

DEFAULT_BUDGET = 50_000

_ENTRIES_A_STEP = 50_000


@public
class SearchBudgetError(ValueError):
    """A search reached its budget before it could prove an answer."""


class Budget:
    """A step is one choice in a search, or 50,000 entries examined."""

    def __init__(self, steps: int) -> None:
        self._steps = as_order(steps, "the budget")
        self._spent = 0

    def share(self, rounds: int, entries: int) -> Budget:
        """A budget of its own, no larger than this, for so many rounds of so many entries."""
        return Budget(min(self._steps, rounds * (1 + entries // _ENTRIES_A_STEP)))

    def spend(self, entries: int) -> None:
        self._add(1 + entries // _ENTRIES_A_STEP)

    def pay_for(self, share: Budget) -> None:
        self._add(share._spent)

    def _add(self, steps: int) -> None:
        self._spent += steps
        if self._spent > self._steps:
            raise SearchBudgetError(
                f"the search used its budget of {self._steps} steps without proving an answer; "
                "pass a larger budget="
            )
