"""The order in which to run lanes that lie closer together than a turn is wide."""

from itertools import pairwise
from math import acos, ceil


def skipping(count: int, width: float) -> list[int]:
    """An order for lanes that keeps turns short, where a half circle is `width` lanes across.

    Lanes are taken in groups, from the two halves of a group in turn: 0, 3, 1, 4, 2. The sizes
    of the groups are found by dynamic programming.
    """
    if width <= 1:
        return list(range(count))

    def turn(step: int) -> float:
        """What its length exceeds a half circle's by: a straight run, or the swing of a bulb."""
        return step - width if step >= width else 2 * width * acos((step + width) / (2 * width))

    least = 2 * ceil(width)
    sizes = {1, *range(max(min(least, count) - 2, 1), min(least + 5, count + 1))}
    if count < 3 * least:
        sizes |= {count, count // 2, count - count // 2} - {0}
    patterns = [
        (sum(turn(abs(a - b)) for a, b in pairwise(pattern)), pattern)
        for size in sorted(sizes)
        for pattern in _patterns(size)
    ]
    # For so many lanes done and the last of them: the cost, the state before, and the last group.
    best: list[dict[int, tuple[float, int, list[int]]]] = [{} for _ in range(count + 1)]
    best[0][-1] = 0.0, -1, []
    for done, states in enumerate(best):
        for last, (cost, *_) in sorted(states.items(), key=lambda state: state[1][0])[:3]:
            for within, pattern in patterns:
                if done + len(pattern) <= count:
                    total = cost + within + (turn(done + pattern[0] - last) if done else pattern[0])
                    after, end = best[done + len(pattern)], done + pattern[-1]
                    if end not in after or total < after[end][0]:
                        after[end] = total, last, pattern
    order: list[int] = []
    last = min(best[count], key=lambda end: best[count][end][0])
    while count:
        _, last, pattern = best[count][last]
        count -= len(pattern)
        order += (count + lane for lane in reversed(pattern))
    return order[::-1]


def _patterns(size: int) -> list[list[int]]:
    half = (size + 1) // 2
    found = [[i // 2 + half * (i % 2) for i in range(size)]]
    if size % 2 == 0:
        found.append([i // 2 + half * (1 - i % 2) for i in range(size)])
    return [*found, *(pattern[::-1] for pattern in found)]
