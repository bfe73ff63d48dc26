"""Each kind of port that the guide names."""

import contextlib
import socket

import pytest

from hil.link import ports
from hil.link.client import Client
from hil.link.ports import LinkError, SerialPort
from hil.protocol import messages as m
from hil.protocol.packets import THRUSTER_APID
from tests.support.line import Line, Paced
from tests.support.servers import on_pty, serial_server
from tests.support.wire import emulator

pytestmark = pytest.mark.filterwarnings("ignore:set(Daemon|Name):DeprecationWarning")  # pyserial's RFC 2217 client


@contextlib.contextmanager
def client_at(url):
    with contextlib.closing(SerialPort(url, 9600)) as port:
        yield Client(port, THRUSTER_APID, 9600)


@pytest.mark.parametrize("scheme", ["socket", "rfc2217"])
def test_a_flight_through_a_serial_server(restation_hil, scenario, scheme):
    with serial_server(emulator(), scheme) as url:
        run = restation_hil("run", scenario(2.24, 0.01), "--port", url, "--json")
    assert (run.code, run.json["status"]) == (0, "arrived")


def test_a_spy_on_a_device(tmp_path):
    with on_pty(Paced(Line(emulator()))) as name, client_at(f"spy://{name}?file={tmp_path / 'spy.txt'}") as client:
        assert client.ask(m.Hello(), m.Description).version == m.VERSION
        client.port._serial.formatter.output.close()
    assert " RX " in (tmp_path / "spy.txt").read_text()


@pytest.mark.parametrize("scheme", ["socket", "rfc2217"])
def test_a_dropped_connection_is_made_again(scheme):
    with serial_server(Paced(Line(emulator())), scheme, hang_up_after=2) as url, client_at(url) as client:
        client.ask(m.ClearFault(), m.Done)
        client.ask(m.ClearFault(), m.Done)
        assert client.ask(m.GetHousekeeping(), m.Housekeeping).executed == 2


def test_a_server_that_stays_away_is_given_up(monkeypatch):
    monkeypatch.setattr(ports, "OUTAGE_S", 0.1)
    with contextlib.ExitStack() as stack:
        with serial_server(emulator(), "socket") as url:
            client = stack.enter_context(client_at(url))
            client.ask(m.Ping(), m.Done)
        with pytest.raises(LinkError, match="the port has gone"):
            client.ask(m.Ping(), m.Done)


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("socket://127.0.0.1:{port}", "cannot connect"),
        ("rfc2217://127.0.0.1:{port}", "cannot connect"),
        ("rfc2217://127.0.0.1:{port}?colour=red", "cannot be opened"),
        ("socket://127.0.0.1", "cannot be opened"),
        ("rfc2217://127.0.0.1:port", "cannot be opened"),
        ("spy://{folder}/none", "no such port"),
        ("loop://?colour=red", "cannot be opened"),
    ],
)
def test_a_bad_url_is_bad_input(restation_hil, tmp_path, url, message):
    with socket.socket() as ours:  # bound and not listening, so that it refuses
        ours.bind(("127.0.0.1", 0))
        run = restation_hil("check", "--port", url.format(port=ours.getsockname()[1], folder=tmp_path))
    assert run.code == 2
    assert message in run.err
