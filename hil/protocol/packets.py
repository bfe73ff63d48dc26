"""PUS-C packets."""

from typing import NamedTuple

from spacepackets.ecss.tc import InvalidTcCrc16Error, PusTc
from spacepackets.ecss.tm import InvalidTmCrc16Error, PusTm

THRUSTER_APID, GUIDANCE_APID = 0x0E1, 0x0E2
SEQUENCE_COUNTS = 1 << 14
REQUEST_ID_BYTES = 4
_TELECOMMAND_BIT = 0x10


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
    try:
        packet = PusTc.unpack(raw) if is_command else PusTm.unpack(raw, timestamp_len=0)
    except (ValueError, IndexError, InvalidTcCrc16Error, InvalidTmCrc16Error):
        return None
    if packet.packet_len != len(raw):
        return None
    data = bytes(packet.app_data if is_command else packet.source_data)
    return Packet(is_command, packet.apid, packet.seq_count, packet.service, packet.message_subtype, data)
