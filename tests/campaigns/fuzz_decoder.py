"""Coverage-guided fuzzing of both ends of the link. Needs `pip install atheris`; libFuzzer's flags apply."""

import sys

import atheris

with atheris.instrument_imports(include=["hil", "spacepackets"]):
    from hil.protocol.framing import frame
    from hil.protocol.packets import THRUSTER_APID, Packet
    from hil.protocol.requester import Requester
    from tests.support.wire import emulator


def feed(data):
    """As raw bytes, and behind good checksums, which a fuzzer would never find by itself."""
    controller, host = emulator(), Requester(THRUSTER_APID)
    packets = [
        Packet(is_command, THRUSTER_APID, sequence % 1000, part[0], part[1], part[2:]).pack()
        for sequence, part in enumerate(data.split(b"\xfe"))
        for is_command in (True, False)
        if len(part) >= 2
    ]
    for chunk in (data, frame(data), *map(frame, packets)):
        host.receive(chunk + controller.exchange(chunk, 0.0))


if __name__ == "__main__":
    atheris.Setup(sys.argv, feed)
    atheris.Fuzz()
