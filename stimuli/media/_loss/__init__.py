"""Which packets a channel loses. Each model is one module that draws the losses of one interval."""

from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from stimuli.documents import Schema, SchemaError

from . import gaussian, poisson, uniform
from .model import LossModel

_MODELS: dict[str, LossModel] = {"poisson": poisson.MODEL, "gaussian": gaussian.MODEL, "uniform": uniform.MODEL}


class Loss(Schema):
    model: str
    percent: float = Field(ge=0, le=100)
    deviation: float | None = Field(None, ge=0, le=100)  # in percent of the packets, as is spread
    spread: float | None = Field(None, ge=0, le=50)
    interval: float = Field(1.0, ge=0.01, le=3600)  # seconds
    exact: bool = False

    @field_validator("model")
    @classmethod
    def _known_model(cls, model: str) -> str:
        if model.lower() not in _MODELS:
            raise ValueError(f"{model!r} is not a known loss model; choose from {', '.join(_MODELS)}")
        return model.lower()

    @model_validator(mode="after")
    def _own_parameters(self) -> Self:
        for name, model in _MODELS.items():
            if model.width_key and name != self.model and getattr(self, model.width_key) is not None:
                raise SchemaError(f"only the {name} model has this", model.width_key)
        if self.spread is not None and self.spread > min(self.percent, 100 - self.percent):
            raise SchemaError("percent ± spread must stay within 0 to 100", "spread")
        return self


def lose_packets(loss: Loss, times: NDArray[np.float64], protected: int, seed: int) -> NDArray[np.bool_]:
    """Mark the lost packets, given each one's sending time. The first `protected` always arrive."""
    # NumPy promises that this generator, unlike its newer one, gives the same numbers in every version.
    random = np.random.RandomState(np.random.MT19937(seed))
    model = _MODELS[loss.model]
    width = getattr(loss, model.width_key) if model.width_key else None
    lost = np.zeros(len(times), dtype=bool)
    intervals = np.floor(times / loss.interval + 1e-9)
    owed = 0  # losses that their interval had too few packets for
    for packets in np.split(np.arange(len(times)), np.flatnonzero(np.diff(intervals)) + 1):
        owed += model.draw(random, len(packets), loss.percent / 100, None if width is None else width / 100)
        taken = random.permutation(packets[packets >= protected])[:owed]
        lost[taken] = True
        owed -= len(taken)
    if loss.exact:
        excess = int(lost.sum()) - round(len(times) * loss.percent / 100)
        candidates = protected + np.flatnonzero(lost[protected:] == (excess > 0))
        lost[random.permutation(candidates)[: abs(excess)]] = excess < 0
    return lost
