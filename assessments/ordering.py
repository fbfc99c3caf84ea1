"""Constrained random orders: no source twice running and no HRC twice running, where the design allows."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from random import Random
from typing import Protocol, TypeVar

_ATTEMPTS = 200
_PLACEMENTS = 20_000  # over all attempts, which bounds the time on large designs with no perfect order


class Item(Protocol):
    @property
    def source(self) -> str: ...
    @property
    def hrc(self) -> str: ...


T = TypeVar("T", bound=Item)


def arrange(items: Sequence[T], random: Random) -> list[T]:
    """Sources are kept apart whenever that is possible; HRCs as far as that leaves room."""
    unavoidable = (_unavoidable([item.source for item in items]), _unavoidable([item.hrc for item in items]))
    best = _attempt(items, random)
    for _ in range(min(_ATTEMPTS, _PLACEMENTS // max(len(items), 1))):
        if _repeats(best) <= unavoidable:
            break
        best = min(best, _attempt(items, random), key=_repeats)
    return best


def lead_in(ranked: Sequence[T], count: int, before: Item | None, random: Random) -> list[T]:
    """Choose `count` items from a list sorted by quality so that they span it, to be shown before an item."""
    count = min(count, len(ranked))
    last = len(ranked) - 1
    targets = [last * step / (count - 1) if count > 1 else last / 2 for step in range(count)]
    best: list[T] = []
    for slack in range(_ATTEMPTS):
        # Each failed attempt may stray a little further from the even spread.
        stray = 0.5 + slack * len(ranked) / _ATTEMPTS / 4
        left = list(range(len(ranked)))
        chosen = []
        for target in random.sample(targets, count):
            aim = target + random.uniform(-stray, stray)
            chosen.append(ranked[left.pop(min(range(len(left)), key=lambda i: abs(left[i] - aim)))])
        if not best or _repeats([*chosen, before]) < _repeats([*best, before]):
            best = chosen
        if _repeats([*best, before]) == (0, 0) or slack * count * len(ranked) > 10 * _PLACEMENTS:
            break
    return best


def _repeats(order: Sequence[Item | None]) -> tuple[int, int]:
    pairs = [(a, b) for a, b in pairwise(order) if a and b]
    return sum(a.source == b.source for a, b in pairs), sum(a.hrc == b.hrc for a, b in pairs)


def _unavoidable(names: list[str]) -> int:
    return max(0, 2 * max(Counter(names).values(), default=0) - len(names) - 1)


def _attempt(items: Sequence[T], random: Random) -> list[T]:
    left = list(items)
    sources, hrcs = Counter(item.source for item in left), Counter(item.hrc for item in left)
    order: list[T] = []
    while left:
        last_source, last_hrc = (order[-1].source, order[-1].hrc) if order else (None, None)
        source_due, hrc_due = _due(sources, len(left), last_source), _due(hrcs, len(left), last_hrc)
        best, lowest = 0, 16
        for index in range(len(left)):  # shuffles only as far as the first item that fits
            other = random.randrange(index, len(left))
            left[index], left[other] = left[other], left[index]
            item = left[index]
            cost = (
                8 * (item.source == last_source)
                + 4 * (source_due not in (None, item.source))
                + 2 * (item.hrc == last_hrc)
                + (hrc_due not in (None, item.hrc))
            )
            if cost < lowest:
                best, lowest = index, cost
            if cost == 8 * (len(sources) == 1 and bool(order)) + 2 * (len(hrcs) == 1 and bool(order)):
                break
        order.append(left.pop(best))
        sources[order[-1].source] -= 1
        hrcs[order[-1].hrc] -= 1
    return order


def _due(counts: Counter[str], left: int, last: str | None) -> str | None:
    """The name that has to come next because it holds more than half of what is left."""
    if 2 * max(counts.values()) <= left:
        return None
    name = max(counts, key=counts.__getitem__)
    return None if name == last else name
