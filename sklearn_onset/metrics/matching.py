"""One-to-one matching of estimated to annotated events."""

from collections import deque

import numpy as np

from sklearn_onset.core.types import FloatArray, IntArray


def match_events(reference: FloatArray, estimated: FloatArray, tolerance: float) -> IntArray:
    """Return, for each estimated time, the index of its match in sorted ``reference``, or -1.

    The matching is as large as possible, and so it is for every prefix of ``estimated``: an
    estimate that has a match keeps one. With the estimates in order of falling strength, one
    call therefore scores all thresholds.
    """
    first = np.searchsorted(reference, estimated - tolerance, side="left")
    stop = np.searchsorted(reference, estimated + tolerance, side="right")
    reach = {int(i): range(first[i], stop[i]) for i in np.flatnonzero(first < stop)}
    partner = [-1] * len(estimated)
    owner = [-1] * len(reference)
    exhausted: set[int] = set()  # references from which no free one can be reached
    for newcomer in reach:
        # Search for a chain of estimates that can each move on to another reference.
        claimed_by: dict[int, int] = {}
        queue = deque([newcomer])
        free = -1
        while queue and free < 0:
            estimate = queue.popleft()
            for index in reach[estimate]:
                if index not in claimed_by and index not in exhausted:
                    claimed_by[index] = estimate
                    if owner[index] < 0:
                        free = index
                        break
                    queue.append(owner[index])
        if free < 0:
            exhausted.update(claimed_by)
        while free >= 0:
            owner[free] = estimate = claimed_by[free]
            partner[estimate], free = free, partner[estimate]
    return np.array(partner, dtype=np.intp)
