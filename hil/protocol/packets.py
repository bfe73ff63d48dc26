"""PUS-C packets."""

import binascii
from typing import NamedTuple

from spacepackets.ecss.tc import InvalidTcCrc16Error, PusTc
from spacepackets.ecss.tm import InvalidTmCrc16Error, PusTm

THRUSTER_APID, GUIDANCE_APID = 0x0E1, 0x0E2
SEQUENCE_COUNTS = 1 << 14
REQUEST_ID_BYTES = 4
PRIMARY_HEADER_BYTES = 6
CRC_BYTES = 2
_TELECOMMAND_BIT = 0x10
# The packet version, type, secondary-header flag and sequence flags, among a telecommand's first four bytes.
_FIXED_BITS, _WHOLE_TELECOMMAND = 0xF800C000, 0x1800C000


class Packet(NamedTuple):
    is_command: bool
    apid: int
    sequence: int
    service: int
    subtype: int
    data: bytes

    def pack(self) -> bytes:
        header = {
            "service": self.service,
            "message_subtype": self.subtype,
            "apid": self.apid,
            "seq_count": self.sequence,
        }
        packet = PusTc(app_data=self.data, **header) if self.is_command else PusTm(source_data=self.data, **header)
        return bytes(packet.pack())


def unpack(raw: bytes) -> Packet | None:
    """None unless `raw` is exactly one good packet."""
    is_command = bool(raw and raw[0] & _TELECOMMAND_BIT)
    if is_command and int.from_bytes(raw[:4], "big") & _FIXED_BITS != _WHOLE_TELECOMMAND:
        return None
    try:
        packet = PusTc.unpack(raw) if is_command else PusTm.unpack(raw, timestamp_len=0)
    except (ValueError, IndexError, InvalidTcCrc16Error, InvalidTmCrc16Error):
        return None
    if packet.packet_len != len(raw):
        return None
    data = bytes(packet.app_data if is_command else packet.source_data)
    return Packet(is_command, packet.apid, packet.seq_count, packet.service, packet.message_subtype, data)


def apid_of(raw: bytes) -> int:
    return int.from_bytes(raw[:2], "big") & 0x7FF


def stated_size(raw: bytes) -> int:
    """Of the whole packet, by its length field."""
    return PRIMARY_HEADER_BYTES + int.from_bytes(raw[4:PRIMARY_HEADER_BYTES], "big") + 1


def packet_check(body: bytes) -> bytes:
    return binascii.crc_hqx(body, 0xFFFF).to_bytes(CRC_BYTES, "big")
