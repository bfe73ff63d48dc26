"""Keys and values that know their place in the file, so that every refusal can name it."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sim.errors import InputError, excerpt
from sim.orbits.epoch import Epoch

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:\[(.*)\])?", re.ASCII)


class Field(NamedTuple):
    where: str
    key: str
    text: str

    def refusal(self, why: str) -> InputError:
        return InputError(f"{self.where}: {self.key} = {excerpt(self.text)} {why}")

    def number(self, unit: str = "") -> float:
        """If the file names a unit, it must be this one."""
        quantity = _QUANTITY.fullmatch(self.text)
        if not (quantity and math.isfinite(float(quantity[1]))):
            raise self.refusal("is not a number. Write it as -1234.5 or 1.2e3")
        if unit and (given := (quantity[2] or "").strip()) and given.lower() != unit:
            raise self.refusal(f"is in {excerpt(given)}. Give it in {unit}")
        return float(quantity[1])

    def word(self, accepted: Sequence[str]) -> str:
        if self.text.upper() not in accepted:
            choices = " or ".join(filter(None, (", ".join(accepted[:-1]), accepted[-1])))
            raise self.refusal(f"is not supported: it must be {choices}")
        return self.text.upper()

    def epoch(self, scale: str, ut1_utc_s: float) -> Epoch:
        try:
            return Epoch.parse(self.text, scale, ut1_utc_s)
        except InputError as error:
            raise InputError(f"{self.where}: {self.key} = {error}") from None


class Fields:
    """By key. An empty value is no value, and a key that stands twice is refused when it is read."""

    def __init__(self, fields: Iterable[Field], lacking: str) -> None:
        """`lacking` leads the message for a missing key."""
        self._lacking = lacking
        self._by_key: dict[str, list[Field]] = {}
        for field in fields:
            if field.text:
                self._by_key.setdefault(field.key, []).append(field)

    def __getitem__(self, key: str) -> Field:
        if field := self.get(key):
            return field
        raise InputError(f"{self._lacking} {key} is missing. Add it, or get the file again")

    def get(self, key: str) -> Field | None:
        found = self._by_key.get(key, [])
        if len(found) > 1:
            raise InputError(f"{found[1].where}: {key} stands twice. Remove one")
        return found[0] if found else None

    def label(self, key: str) -> str:
        """For naming an entry, which must never fail."""
        return self._by_key[key][0].text if key in self._by_key else ""

    def number(self, key: str, unit: str = "") -> float | None:
        return field.number(unit) if (field := self.get(key)) else None

    def word(self, key: str, accepted: Sequence[str]) -> str:
        """A key that is left out has the first accepted value."""
        return field.word(accepted) if (field := self.get(key)) else accepted[0]
