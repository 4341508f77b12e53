"""The dynamic program of Taira, Uchida and Sakoe (2004), figure 4."""

import numpy as np

from ...imaging import Array, kernel


def best_path(gain: Array, change_cost: Array) -> Array:
    """One state per column, with the highest total gain less the cost of each change.

    Both arrays are (columns, states). The state moves by at most one between columns, which is
    the paper's constraint 0 <= p(i) - p(i-1) <= 2 for the state p(i) - i. A change costs
    `change_cost` at the state that it reaches.
    """
    totals, path = np.full((2, gain.shape[1] + 2), -np.inf), np.empty(len(gain), np.int64)
    totals[0, 1:-1] = gain[0]
    _search(gain, change_cost, totals[0], totals[1], np.empty(gain.shape, np.int8), path)
    return path


@kernel
def _search(gain: Array, change_cost: Array, total: Array, before: Array, moves: Array, path: Array) -> None:
    columns, states = gain.shape
    for column in range(1, columns):
        before, total = total, before
        for state in range(states):
            lower, same, higher = before[state], before[state + 1], before[state + 2]
            changed = (lower if lower >= higher else higher) - change_cost[column, state]
            moves[column, state] = 0 if same >= changed else (-1 if lower >= higher else 1)
            total[state + 1] = gain[column, state] + (same if same >= changed else changed)
    best = 0
    for state in range(states):
        best = state if total[state + 1] > total[best + 1] else best
    for column in range(columns - 1, -1, -1):
        path[column] = best
        best += moves[column, best]
