"""A message, whatever its notation."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from sim.errors import InputError, excerpt
from sim.orbits.fields import Field, Fields
from sim.orbits.rows import Row


@dataclass
class Block:
    """From NAME_START to NAME_STOP. What stands between two such is a block with no name."""

    name: str
    line: int
    pairs: list[Field] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    stop_line: int = 0
    """Zero if it never stops."""

    @property
    def fields(self) -> Fields:
        return Fields(self.pairs, f"line {self.stop_line or self.line}: in this {self.name} block,")


@dataclass
class Message:
    kind: str
    line: int
    is_kvn: bool
    blocks: list[Block] = field(default_factory=list)
    last_line: int = 0
    lacks_line_end: bool = False

    @property
    def where(self) -> str:
        return f"line {self.line}"

    @property
    def pairs(self) -> list[Field]:
        return [pair for block in self.blocks for pair in block.pairs]

    @property
    def fields(self) -> Fields:
        return self.fields_of(self.pairs)

    def fields_of(self, pairs: Iterable[Field]) -> Fields:
        return Fields(pairs, f"line {self.last_line}: the message ends here, and")

    def fields_in(self, name: str) -> Fields:
        return self.fields_of(pair for block in self.named(name) for pair in block.pairs)

    def named(self, name: str) -> list[Block]:
        return [block for block in self.blocks if block.name == name]

    def cut_short(self, before: str) -> InputError:
        return InputError(f"line {self.last_line}: the message ends here, before {before}. Get the file again")

    def require_sound(self, *, with_rows: Iterable[str] = ()) -> None:
        """Every block stops, and only those named have rows."""
        for block, following in zip(self.blocks, [*self.blocks[1:], None], strict=True):
            if block.rows and block.name not in with_rows:
                line, text = block.rows[0]
                raise InputError(
                    f"line {line}: {excerpt(text)} is malformed or out of place. Correct it, or get the file again"
                )
            if block.name and not block.stop_line:
                if following is None:
                    raise self.cut_short(f"{block.name}_STOP")
                raise InputError(f"line {following.line}: {block.name}_STOP is missing before this line. Add it")

    def require_known(self, pairs: Iterable[Field], keys: re.Pattern[str]) -> None:
        """A misspelt key would leave its default in force. XML has its schema for that, and may be extended."""
        if self.is_kvn and (pair := next((pair for pair in pairs if not keys.fullmatch(pair.key)), None)):
            raise InputError(
                f"{pair.where}: {excerpt(pair.key)} is no key of an {self.kind} at this place. Correct it, or remove it"
            )
