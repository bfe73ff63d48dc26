"""The XML notation, read into the same blocks as KVN. expat is used directly, since ElementTree keeps no lines."""

from xml.parsers import expat

from sim.errors import InputError
from sim.orbits.ccsds.blocks import Block, Message
from sim.orbits.fields import Field, Fields

STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}

_KINDS = ("OMM", "OPM", "OEM", "OCM")
_BLOCKS = {"METADATA": "META", "COVARIANCEMATRIX": "COVARIANCE"} | {
    name: name for name in ("TRAJ", "PHYS", "COV", "MAN", "PERT", "OD", "USER")
}
_ROWS = ("TRAJLINE", "COVLINE", "MANLINE")


def xml_messages(text: str) -> list[Message]:
    if "<!DOCTYPE" in text:
        raise InputError("has a DOCTYPE, which no orbit message has. Is it a web page? Download the message itself")
    body = text.lstrip()
    reader = _Reader(text.count("\n", 0, len(text) - len(body)))
    try:
        reader.parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(
            f"is not well-formed XML: {expat.ErrorString(error.code)}, at line {reader.line}. Download it again"
        ) from None
    return reader.messages


class _Reader:
    def __init__(self, lines_above: int) -> None:
        self.parser = expat.ParserCreate()
        self.messages: list[Message] = []
        self._lines_above, self._is_in_message = lines_above, False
        self._texts: list[str] = []
        self._leaf: tuple[int, str] | None = None  # the line and the unit of an element that has no child so far
        self._state_line = 0
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._texts.append

    @property
    def line(self) -> int:
        return self._lines_above + self.parser.CurrentLineNumber

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].upper()
        self._texts.clear()
        self._leaf = (self.line, attributes.get("units", ""))
        if tag in _KINDS:
            self.messages.append(Message(tag, self.line, False, [Block("", self.line)]))
            self._is_in_message = True
        elif tag in _BLOCKS and self._is_in_message:
            self.messages[-1].blocks.append(Block(_BLOCKS[tag], self.line))
        elif tag == "STATEVECTOR":
            self._state_line = self.line

    def _end(self, name: str) -> None:
        tag, leaf, self._leaf = name.rpartition(":")[2].upper(), self._leaf, None
        if not self._is_in_message:
            return
        message = self.messages[-1]
        block = message.blocks[-1]
        if tag in _KINDS:
            message.last_line, self._is_in_message = self.line, False
        elif tag in _BLOCKS:
            block.stop_line = self.line
            message.blocks.append(Block("", self.line))
        elif tag == "STATEVECTOR" and message.kind == "OEM":
            state = Fields(block.pairs, f"line {self._state_line}: in this state,")
            numbers = (repr(state[key].number(unit)) for key, unit in STATE_UNITS.items())
            block.rows.append((self._state_line, " ".join([state["EPOCH"].text, *numbers])))
            block.pairs.clear()
        elif leaf and tag != "COMMENT" and (text := "".join(self._texts).strip()):
            line, unit = leaf
            if tag in _ROWS:
                block.rows.append((line, text))
            else:
                block.pairs.append(Field(f"line {line}", tag, f"{text} [{unit}]" if unit else text))
