"""The rating scales."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    name: str
    low: int
    high: int
    labels: Mapping[int, str]  # on a continuous scale, the middles of its bands
    continuous: bool = False
    numbered: bool = True  # whether respondents see the numbers

    def accepts(self, value: object) -> bool:
        """Votes are whole numbers, on a continuous scale too."""
        return type(value) is int and self.low <= value <= self.high


_QUALITY = ("Bad", "Poor", "Fair", "Good", "Excellent")


def _at(values: range, labels: tuple[str, ...]) -> dict[int, str]:
    return dict(zip(values, labels, strict=True))


ACCEPTABILITY = Scale("acceptability", 1, 5, {1: "Unacceptable", 3: "Neutral", 5: "Acceptable"}, numbered=False)

SCALES = {
    scale.name: scale
    for scale in (
        Scale("quality-5", 1, 5, _at(range(1, 6), _QUALITY)),
        Scale("quality-9", 1, 9, _at(range(1, 10, 2), _QUALITY)),
        Scale(
            "quality-11",
            0,
            10,
            {0: "Nothing like the original", **_at(range(1, 10, 2), _QUALITY), 10: "Like the original"},
        ),
        Scale("continuous-100", 0, 100, _at(range(10, 100, 20), _QUALITY), continuous=True),
    )
}
