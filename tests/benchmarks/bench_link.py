import json
import socket
import subprocess
import sys

COMMAND = [sys.executable, "-m", "hil", "run", "ten-degrees-east", "--json"]


def lock_step():
    summary = json.loads(subprocess.run(COMMAND, capture_output=True, check=True).stdout)
    link, cycles = summary["thruster_link"], summary["duration_s"] / 60
    print(f"  {summary['speed']:,.0f} times real time over a pty, at a 60 s step")
    print(f"  {link['bytes_sent'] / cycles:.0f} bytes out and {link['bytes_received'] / cycles:.0f} back a cycle:")
    print(f"  {link['share_of_line_used']:.3%} of 115,200 baud in real time")
    serving = _speed_with_a_stalled_client()
    print(f"  {serving:,.0f} times real time while serving telemetry to a client that reads none")
    return min(summary["speed"], serving) >= 35_000


def _speed_with_a_stalled_client():
    with (
        subprocess.Popen([*COMMAND, "--telemetry", "0"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run,
        socket.socket() as client,
    ):
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        client.connect(("127.0.0.1", int(run.stderr.readline().split()[-1])))
        return json.loads(run.communicate()[0])["speed"]
