"""Say what is wrong with bytes that came back and were not the reply."""

import binascii
import zlib
from collections import Counter

from hil.protocol.framing import CHECK_BYTES, DELIMITER, content_of, frame_check
from hil.protocol.messages import VERSION, Damaged, Description, Message, Notice, Refusal, Request
from hil.protocol.packets import (
    CRC_BYTES,
    PRIMARY_HEADER_BYTES,
    REQUEST_ID_BYTES,
    Packet,
    apid_of,
    packet_check,
    stated_size,
    unpack,
)

REPEATED = 3  # firmware makes its mistake at every try, and noise does not
ECHO = "the host's own frames come back as an echo. Turn the device's echo off, or remove the loop from TX to RX"
_ONES = 0xFFFFFFFF


def diagnose(request: bytes, heard: bytes, baud: int) -> str:
    """The cause and the fix, from all that was heard while the packet `request` was being tried."""
    if not heard:
        return (
            f"Check that the device is on, that TX and RX are crossed, and that it runs at {baud} baud "
            f"and listens on APID {apid_of(request):03X}"
        )
    found = Counter(_frame_mistake(encoded, request) for encoded in heard.split(DELIMITER) if encoded)
    repeated = [mistake for mistake, count in found.most_common() if mistake and count >= REPEATED]
    if repeated:
        mistake = min(repeated, key=lambda mistake: mistake == ECHO)  # an echo alone does not hide a good reply
    elif _has_bare_packet(heard, apid_of(request)):
        mistake = "its packets are not COBS-encoded. Encode each with its CRC-32, and put a zero on either side"
    elif sum(32 <= byte < 127 or byte in b"\t\r\n" for byte in heard) > 0.95 * len(heard):
        mistake = f"it sends text, {heard[:40].decode('latin-1')!a}. Check that this port is not a console"
    else:
        mistake = f"they are not frames. Check that the device runs at {baud} baud, 8N1, and look for noise on the line"
    return f"Bytes arrive, but {mistake}"


def _frame_mistake(encoded: bytes, request: bytes) -> str | None:
    content = content_of(encoded)
    if content is None or len(content) < PRIMARY_HEADER_BYTES + CHECK_BYTES:
        return None
    packet, check = content[:-CHECK_BYTES], content[-CHECK_BYTES:]
    if check == frame_check(packet):
        return ECHO if packet == request else _packet_mistake(packet, request)
    if unpack(content):
        return "its frames have no CRC-32. Put that after the packet, before COBS"
    crc = zlib.crc32(packet)
    from_zero = zlib.crc32(packet, _ONES)  # zlib inverts the value that it is given to start from
    variants = {
        crc: "",
        from_zero: "has the initial value 0",
        crc ^ _ONES: "lacks the final XOR",
        from_zero ^ _ONES: "has the initial value 0 and lacks the final XOR",
        zlib.crc32(packet[:-CRC_BYTES]): "leaves out the packet's CRC-16",
    }
    if how := _variant(check, variants) or ("is wrong" if stated_size(packet) == len(packet) else None):
        return f"its CRC-32 {how}. Send zlib's CRC-32 of the whole packet, high byte first"
    return None


def _packet_mistake(raw: bytes, request: bytes) -> str | None:
    body, check = raw[:-CRC_BYTES], raw[-CRC_BYTES:]
    if check != packet_check(body):
        crc = binascii.crc_hqx(body, 0xFFFF)
        variants = {
            crc: "",
            binascii.crc_hqx(body, 0): "has the initial value 0",
            binascii.crc_hqx(body, 0x1D0F): "has the initial value 1D0F",
            crc ^ 0xFFFF: "has a final XOR",
        }
        how = _variant(check, variants) or "is wrong or missing"
        return f"its CRC-16 {how}. Use the polynomial 1021 and the initial value FFFF, and send the high byte first"
    if excess := stated_size(raw) - len(raw):
        size = f"{abs(excess)} too {'large' if excess > 0 else 'small'}"
        return f"its packets' length field is {size}. Give the bytes after that field, CRC-16 included, less 1"
    if apid_of(raw) != apid_of(request):
        return f"its APID is {apid_of(raw):03X}, not {apid_of(request):03X}. Check the port, and the firmware's APID"
    packet = unpack(raw)
    if packet is None:
        return "its packets' headers are not PUS-C. Begin the secondary header with 20, and make it 7 bytes long"
    if packet.is_command:
        return "its packets are marked as telecommands. Begin each with 0800 plus the APID"
    return _message_mistake(packet, request[:REQUEST_ID_BYTES])


def _message_mistake(packet: Packet, request_id: bytes) -> str | None:
    kind = Message.by_code.get((packet.service, packet.subtype))
    if kind is None or issubclass(kind, Request):
        return (
            f"it answers with the code {packet.service},{packet.subtype}, which is no reply. See the protocol's table"
        )
    if kind is Damaged:
        return "it answers Damaged. Check how it reads COBS and both CRCs, and look for noise on its RX line"
    if issubclass(kind, Notice):
        return None
    name, data = kind.__name__, packet.data[REQUEST_ID_BYTES:]
    if not packet.data.startswith(request_id):
        how = "no" if len(packet.data) == kind.size_bytes() else "the wrong"
        return f"its {name} has {how} request ID. Begin the data with the request's first four bytes, and no time stamp"
    if kind is Description and data and data[0] != VERSION and len(data) != kind.size_bytes():
        return unknown_version(data[0])
    refusal = kind.unpack(data)
    if refusal is Refusal.WRONG_LENGTH:
        sizes = f"{len(data)} bytes after the request ID, not {kind.size_bytes()}"
        return f"its {name} has the wrong length: {sizes}. Pack the fields of the protocol's table, with no padding"
    if refusal is Refusal.OUT_OF_RANGE:
        return f"its {name} has a value that is in no enumeration. See the protocol's table"
    return None


def unknown_version(version: int) -> str:
    return f"it speaks protocol version {version}, and this host only version {VERSION}. Change one to match the other"


def _variant(check: bytes, variants: dict[int, str]) -> str | None:
    if how := variants.get(int.from_bytes(check, "big")):
        return how
    how = variants.get(int.from_bytes(check, "little"))
    return None if how is None else " and ".join(filter(None, (how, "has the wrong byte order")))


def _has_bare_packet(heard: bytes, apid: int) -> bool:
    rests = (heard[at:] for at in range(len(heard) - PRIMARY_HEADER_BYTES) if apid_of(heard[at : at + 2]) == apid)
    return any(unpack(rest[: stated_size(rest)]) for rest in rests)
