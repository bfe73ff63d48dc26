"""Checks of frames, packets and exchanges. None fires the thruster."""

from hil.conformance.probe import ALONG, Probe, require
from hil.protocol import messages as m
from hil.protocol.framing import DELIMITER, FRAME_TIMEOUT_S, MAX_FRAME_BYTES, Deframer, enclose, frame, frame_check
from hil.protocol.packets import (
    CRC_BYTES,
    GUIDANCE_APID,
    SEQUENCE_COUNTS,
    THRUSTER_APID,
    apid_of,
    packet_check,
    unpack,
)
from hil.protocol.responder import REMEMBERED

UNKNOWN_CODE = (200, 1)
NOTICE_TRIES = 3  # one may be lost


def damaged_frames(probe: Probe) -> None:
    """A frame that fails either checksum is counted and not executed."""
    for what, data in _failing_checksums(probe).items():
        _require_discarded(probe, data, what)


def resynchronisation(probe: Probe) -> None:
    """After half a frame, noise or an overlong frame, the next whole frame is read."""
    for junk in (b"", bytes(range(256)), b"\x55" * (2 * MAX_FRAME_BYTES)):
        before = probe.look()
        probe.provoke(probe.half_frame() + junk + frame(probe.packet(ALONG)))
        require(probe.growth("executed", before), f"it missed a frame after half a frame and {len(junk)} bytes of junk")


def repeats(probe: Probe) -> None:
    """A repeated command is acknowledged again, and executed once."""
    before = probe.look()
    probe.do(ALONG)
    require(probe.client.repeat() == m.Done(), "it did not acknowledge the repeat")
    executions = probe.growth("executed", before)
    require(executions == 1, f"it executed a repeated command {executions} times")


def layout(probe: Probe) -> None:
    """Its frames have a zero at each end, and its packets have the headers shown and a count of their own."""
    counts = []
    for _ in range(2):
        for _ in range(100):  # a count that copies the host's shows as a leap
            probe.packet(m.Ping())
        heard = probe.exchange_once(frame(probe.packet(m.Ping())))
        require(heard, "it did not answer a Ping at the first try")
        require(heard.endswith(DELIMITER), "its frames have no closing zero")
        require(heard.startswith(DELIMITER), "its frames have no opening zero")
        raw = next(filter(None, Deframer().feed(heard)), b"")
        require(unpack(raw), "its reply to a Ping was damaged")
        headers = {
            "first two bytes": (raw[:2], (0x0800 + THRUSTER_APID).to_bytes(2, "big")),
            "sequence flags": (bytes([raw[2] & 0xC0]), b"\xc0"),
            "PUS version and time status": (raw[6:7], b"\x20"),
            "message counter and destination": (raw[9:13], bytes(4)),
        }
        for name, (found, wanted) in headers.items():
            require(found == wanted, f"its packets' {name} are {found.hex().upper()}, not {wanted.hex().upper()}")
        counts.append(int.from_bytes(raw[2:4], "big"))
    require(0 < (counts[1] - counts[0]) % SEQUENCE_COUNTS < 100, "its sequence count does not count its own packets")


def one_reply(probe: Probe) -> None:
    """Each request gets exactly one reply."""
    for request in (m.Ping(), ALONG, m.GetHousekeeping(), m.SetThrust(-1.0)):
        replies = _replies(probe.provoke(frame(probe.packet(request))))
        require(len(replies) == 1, f"{type(request).__name__} got {len(replies)} replies")


def empty_frames(probe: Probe) -> None:
    """Empty frames are ignored."""
    before = probe.look()
    require(not probe.provoke(8 * DELIMITER), "it answers empty frames")
    require(not probe.growth("refused", before), "it counts empty frames as refused")


def overlong_frames(probe: Probe) -> None:
    """A frame over 4,096 bytes is discarded, even with good checksums."""
    require(not _replies(probe.provoke(_overlong(probe))), "it replied to a request in an overlong frame")


def other_apids(probe: Probe) -> None:
    """A packet for another APID is ignored."""
    for apid in (GUIDANCE_APID, THRUSTER_APID | 0x400):
        before, packet = probe.look(), probe.packet(ALONG)
        answers = probe.provoke(frame(_flipped(packet, 0, (apid ^ apid_of(packet)).to_bytes(2, "big"))))
        require(not probe.growth("executed", before), f"it obeyed a command for APID {apid:03X}")
        require(not answers, f"it answered a packet for APID {apid:03X}")


def damage_notices(probe: Probe) -> None:
    """A frame that fails either checksum or is no packet is answered with Damaged, and counted."""
    no_packets = {"a frame that is not COBS": b"\0\x09\x01\0", "a frame too short for a packet": frame(b"\x18\xe1\xc0")}
    for what, data in (_failing_checksums(probe) | no_packets).items():
        _require_damaged(probe, data, what)


def memory(probe: Probe) -> None:
    """A repeat of any of the last 8 requests gets the same reply, and is not executed."""
    before, packet = probe.look(), probe.packet(ALONG)
    probe.send_again(packet)
    probe.do(*[m.Ping()] * (REMEMBERED - 1))
    probe.send_again(packet)
    require(probe.growth("executed", before) == 1, f"it does not remember its last {REMEMBERED} requests")
    first, packet = probe.look(), probe.client.requester.request
    probe.do(ALONG)
    require(probe.send_again(packet).pack() == first.pack(), "a repeated GetHousekeeping got a fresh reply")


def hello(probe: Probe) -> None:
    """Hello is always executed, and clears the memory of requests."""
    command, greeting = probe.packet(ALONG), probe.packet(m.Hello())
    probe.send_again(command)
    for what in ("Hello", "a repeated Hello"):
        probe.send_again(greeting)
        before = probe.look()
        probe.send_again(command)
        require(probe.growth("executed", before), f"it keeps its memory of requests over {what}")


def headers(probe: Probe) -> None:
    """A telecommand with a wrong header is no packet, and telemetry is never obeyed."""
    flips = {
        "packet version 1": (0, b"\x20"),
        "no secondary-header flag": (0, b"\x08"),
        "the sequence flags of a first segment": (2, b"\x80"),
        "the sequence flags of a last segment": (2, b"\x40"),
        "PUS version 1": (6, b"\x30"),
        "a wrong length field": (5, b"\x02"),
    }
    for what, (at, bits) in flips.items():
        _require_damaged(probe, frame(_flipped(probe.packet(ALONG), at, bits)), f"a command with {what}")
    before = probe.look()
    probe.provoke(frame(_flipped(probe.packet(ALONG), 0, b"\x10")))
    require(not probe.growth("executed", before), "it executed a packet marked as telemetry")


def late_frames(probe: Probe) -> None:
    """A frame whose end comes more than a second late is damaged."""
    before = probe.look()
    probe.write(frame(probe.packet(ALONG))[:-1])
    probe.be_silent(2.0 * FRAME_TIMEOUT_S)
    probe.provoke(DELIMITER)
    require(not probe.growth("executed", before), "it executed a frame whose end came 2 s late")


def buffer_size(probe: Probe) -> None:
    """A frame as long as Design's is read, and an overlong one counts as one damaged frame."""
    longest = frame(probe.packet_of(UNKNOWN_CODE, b"\x55" * m.Design.size_bytes()))
    require(_replies(probe.provoke(longest)), f"it did not read a frame of {len(longest) - 2} bytes")
    before = probe.look()
    require(m.Damaged() in probe.provoke(_overlong(probe)), "it sent no Damaged for an overlong frame")
    count = probe.growth("refused", before)
    require(count == 1, f"it counted an overlong frame {count} times")


def same_bytes(probe: Probe) -> None:
    """Only a request with the same bytes is a repeat."""
    before, packet = probe.look(), probe.packet(m.SetWatchdog(32.0))
    probe.send_again(packet)
    probe.provoke(frame(_flipped(packet, len(packet) - CRC_BYTES - 1, b"\x01")))
    require(probe.growth("executed", before) == 2, "it took a new command with a used sequence count for a repeat")


def _failing_checksums(probe: Probe) -> dict[str, bytes]:
    first, second = probe.packet(ALONG), probe.packet(ALONG)
    return {
        "a frame with a wrong CRC-32": enclose(first + frame_check(first + b"\1")),
        "a frame with a wrong CRC-16": frame(second[:-1] + bytes([second[-1] ^ 1])),
    }


def _overlong(probe: Probe) -> bytes:
    return frame(probe.packet_of(UNKNOWN_CODE, b"\x55" * MAX_FRAME_BYTES))


def _flipped(packet: bytes, at: int, bits: bytes) -> bytes:
    """With a good CRC-16 again."""
    body = bytearray(packet[:-CRC_BYTES])
    for offset, mask in enumerate(bits):
        body[at + offset] ^= mask
    return bytes(body) + packet_check(bytes(body))


def _replies(answers: list[m.Message]) -> list[m.Message]:
    return [answer for answer in answers if isinstance(answer, m.Reply)]


def _require_discarded(probe: Probe, data: bytes, what: str) -> list[m.Message]:
    before = probe.look()
    answers = probe.provoke(data)
    after = probe.look()
    require(after.executed == before.executed, f"it executed {what}")
    require(after.refused != before.refused, f"it did not count {what}")
    return answers


def _require_damaged(probe: Probe, data: bytes, what: str) -> None:
    is_sent = any(m.Damaged() in _require_discarded(probe, data, what) for _ in range(NOTICE_TRIES))
    require(is_sent, f"it sent no Damaged for {what}")
