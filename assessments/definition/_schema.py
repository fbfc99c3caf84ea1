import difflib
import hashlib
import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from assessments.methods import METHODS
from assessments.scales import SCALES
from assessments.texts import TEXTS
from stimuli.documents import Schema, SchemaError
from stimuli.media import Delivery, Excerpt, Hrc

REFERENCE = "reference"
"""The HRC name of an unprocessed source."""

_MAX_STIMULI = 2000


def _check_name(name: str) -> str:
    # A first letter or digit also keeps a spreadsheet from reading the name as a formula.
    name = " ".join(unicodedata.normalize("NFC", name).split())
    if not (name[:1].isalnum() and name.isprintable() and "/" not in name and len(name) <= 60):
        raise ValueError("a name starts with a letter or digit, has no slash and is at most 60 characters long")
    return name


def _choice(value: str, known: Collection[str], what: str) -> str:
    if value.lower() not in known:
        raise ValueError(f"{value!r} is not a known {what}; choose from {', '.join(known)}")
    return value.lower()


Name = Annotated[str, AfterValidator(_check_name)]


class SourceEntry(Excerpt):
    name: Name
    file: str = Field(min_length=1, max_length=1000)
    training: bool = False  # shown in training alone

    @property
    def excerpt(self) -> Excerpt:
        return Excerpt(start=self.start, duration=self.duration)


class NamedHrc(Hrc):
    name: Name


class Recruitment(Schema):
    kind: Literal["link"] = "link"


class Definition(Schema):
    slug: str
    title: str = Field(min_length=1, max_length=200)
    method: str
    scale: str = ""
    acceptability: bool = False
    sandbox: bool = False
    recruitment: Recruitment = Recruitment()
    training: int = Field(3, ge=0, le=20)
    stabilising: int = Field(5, ge=0, le=20)
    display: Literal["native", "fit"] = "native"
    delivery: Delivery = "standard"
    seed: int = Field(0, ge=0, lt=2**32)
    texts: dict[str, Annotated[str, Field(min_length=1, max_length=20_000)]] = {}
    sources: tuple[SourceEntry, ...] = Field(min_length=1, max_length=200)
    hrcs: tuple[NamedHrc, ...] = Field(min_length=1, max_length=200)

    @model_validator(mode="before")
    @classmethod
    def _default_scale(cls, data: Any) -> Any:
        if isinstance(data, dict) and not data.get("scale"):
            method = METHODS.get(str(data.get("method")).lower())
            return data | {"scale": method.scales[0] if method else None}
        return data

    @field_validator("slug")
    @classmethod
    def _fits_an_address(cls, slug: str) -> str:
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,49}", slug):
            raise ValueError("a slug has 1 to 50 lower-case letters, digits, hyphens and underscores")
        return slug

    @field_validator("method")
    @classmethod
    def _known_method(cls, method: str) -> str:
        return _choice(method, METHODS, "method")

    @field_validator("scale")
    @classmethod
    def _known_scale(cls, scale: str) -> str:
        return _choice(scale, SCALES, "scale")

    @field_validator("texts")
    @classmethod
    def _known_texts(cls, texts: dict[str, str]) -> dict[str, str]:
        for key in texts.keys() - TEXTS.keys():
            nearest = difflib.get_close_matches(key, TEXTS, n=1, cutoff=0)[0]
            raise SchemaError(f"unknown key; the nearest is {nearest!r}", key)
        return texts

    @model_validator(mode="after")
    def _workable(self) -> Self:
        _check_distinct("sources", [source.name for source in self.sources])
        _check_distinct("hrcs", [hrc.name for hrc in self.hrcs])
        for index, hrc in enumerate(self.hrcs):
            if hrc.name.casefold() == REFERENCE:
                raise SchemaError("this name is kept for the unprocessed source", "hrcs", index, "name")
        if all(source.training for source in self.sources):
            raise SchemaError("every source is kept for training, so there is nothing to test", "sources")
        if (count := len(self.sources) * len(self.hrc_names)) > _MAX_STIMULI:
            raise SchemaError(f"sources x HRCs gives {count} clips; the limit is {_MAX_STIMULI}", "hrcs")
        return self

    @property
    def hrc_names(self) -> list[str]:
        return [REFERENCE] * METHODS[self.method].uses_reference + [hrc.name for hrc in self.hrcs]

    def seed_of(self, source: str, hrc: str) -> int:
        """Each clip loses its own packets, whatever else the experiment holds."""
        return int.from_bytes(hashlib.sha256(f"{self.seed}/{source}/{hrc}".encode()).digest()[:4])


def _check_distinct(key: str, names: Sequence[str]) -> None:
    folded = [name.casefold() for name in names]
    for index, name in enumerate(folded):
        if name in folded[:index]:
            raise SchemaError(f"the name {names[index]!r} is used twice", key, index, "name")
