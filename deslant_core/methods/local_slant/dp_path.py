"""The dynamic program of Taira, Uchida and Sakoe (2004), figure 4."""

import numpy as np

from ...imaging import Array, kernel


@kernel
def best_path(gain: Array, change_cost: Array) -> Array:
    """One state per column, with the highest total gain less the cost of each change.

    Both arrays are (columns, states). The state moves by at most one between columns, which is
    the paper's constraint 0 <= p(i) - p(i-1) <= 2 for the state p(i) - i. A change costs
    `change_cost` at the state that it reaches.
    """
    columns, states = gain.shape
    moves = np.zeros((columns, states), np.int8)
    before, total = np.full(states + 2, -np.inf), np.full(states + 2, -np.inf)
    total[1:-1] = gain[0]
    for column in range(1, columns):
        before, total = total, before
        for state in range(states):
            lower, same, higher = before[state], before[state + 1], before[state + 2]
            changed = (lower if lower >= higher else higher) - change_cost[column, state]
            moves[column, state] = 0 if same >= changed else (-1 if lower >= higher else 1)
            total[state + 1] = gain[column, state] + (same if same >= changed else changed)
    path = np.empty(columns, np.int64)
    path[-1] = total[1:-1].argmax()
    for column in range(columns - 1, 0, -1):
        path[column - 1] = path[column] + moves[column, path[column]]
    return path
