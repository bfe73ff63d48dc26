import binascii
import struct
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from hil.protocol import messages as m
from hil.protocol.framing import Deframer, frame
from hil.protocol.packets import THRUSTER_APID, Packet, unpack
from hil.protocol.requester import Requester
from tests.support.wire import client_of, emulator, request_frame, withstand_damage


def test_a_packet_is_laid_out_as_the_standard_says():
    body = struct.pack(">HHHBBBHd", 0x1800 | THRUSTER_APID, 0xC000 | 7, 14, 0x2F, 128, 4, 0, 0.224)
    assert Deframer().feed(request_frame(m.SetThrust(0.224), 7)) == [
        body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    ]


@given(st.lists(st.binary(min_size=1, max_size=600), max_size=5), st.integers(1, 40), st.binary(max_size=50))
def test_frames_survive_any_chunking_and_any_start(packets, size, junk):
    stream, deframer = junk + b"".join(map(frame, packets)), Deframer()
    chunks = [stream[at : at + size] for at in range(0, len(stream), size)]
    assert [packet for chunk in chunks for packet in deframer.feed(chunk) if packet] == packets


def test_damaged_frames_are_never_executed():
    assert withstand_damage(20_000, seed=0) == (0, 0, True)


@given(st.binary(max_size=40), st.booleans())
def test_anything_behind_good_checksums_is_survived(data, as_command):
    header = struct.pack(">HHH", (0x1800 if as_command else 0x0800) | THRUSTER_APID, 0xC000, len(data) + 1)
    packet = header + data + binascii.crc_hqx(header + data, 0xFFFF).to_bytes(2, "big")
    device = emulator()
    Requester(THRUSTER_APID).receive(frame(packet) + frame(data) + device.exchange(frame(packet) + frame(data), 0))
    assert client_of(device).ask(m.Ping(), m.Done) == m.Done()


def test_bad_commands_are_rejected_and_counted():
    client = client_of(emulator())
    assert client.send((99, 1), b"") == m.Rejected(m.Refusal.UNKNOWN_COMMAND)
    assert client.send(m.SetMode.code, b"") == m.Rejected(m.Refusal.WRONG_LENGTH)
    assert client.send(m.SetMode.code, b"\7") == m.Rejected(m.Refusal.OUT_OF_RANGE)
    assert client.send(m.Reboot.code, b"") == m.Rejected(m.Refusal.UNKNOWN_COMMAND)
    seen = client.ask(m.GetHousekeeping(), m.Housekeeping)
    assert (seen.refused, seen.executed) == (4, 0)


def test_a_late_repeat_of_fire_does_not_undo_a_stop():
    device, fire = emulator(), request_frame(m.SetMode(m.ThrustMode.FIRE), 1)
    first_answer = device.exchange(fire, 0)
    device.exchange(request_frame(m.SetMode(m.ThrustMode.SAFE), 2), 0)
    assert device.exchange(fire, 0) == first_answer
    assert device.unit.mode is m.ThrustMode.OFF


def test_a_late_reply_is_not_taken_for_the_next_one():
    device, requester = emulator(), Requester(THRUSTER_APID)
    requester.begin(m.Ping.code, b"")
    late = device.exchange(next(requester.tries()), 0)
    requester.begin(m.Ping.code, b"")
    assert requester.receive(late).reply is None
    assert requester.receive(device.exchange(next(requester.tries()), 0)).reply == m.Done()


def test_a_new_session_is_not_taken_for_repeats():
    device = emulator()
    for _ in range(2):
        client = client_of(device)
        client.ask(m.Hello(), m.Description)
        client.ask(m.ClearFault(), m.Done)
    assert client.ask(m.GetHousekeeping(), m.Housekeeping).executed == 2


def test_the_sequence_count_wraps():
    client = client_of(emulator())
    client.requester._sequence = (1 << 14) - 3
    assert [client.ask(m.Ping(), m.Done) for _ in range(5)] == [m.Done()] * 5


def test_trailing_bytes_are_not_a_packet():
    assert unpack(Packet(True, THRUSTER_APID, 0, 17, 1, b"").pack() + b"\1") is None


def test_a_released_wire_log_is_read_whole(restation_hil):
    log = Path(__file__).parents[1] / "sim" / "data" / "release-2" / "wire.log"
    frames = restation_hil("decode", log, "--json").json["frames"]
    assert len(frames) == 492
    assert not [frame for frame in frames if frame["message"].startswith("(")]
