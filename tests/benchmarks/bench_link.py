import json
import subprocess
import sys


def lock_step():
    command = [sys.executable, "-m", "hil", "run", "ten-degrees-east", "--json"]
    summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    link, cycles = summary["thruster_link"], summary["duration_s"] / 60
    print(f"  {summary['speed']:,.0f} times real time over a pty, at a 60 s step")
    print(f"  {link['bytes_sent'] / cycles:.0f} bytes out and {link['bytes_received'] / cycles:.0f} back a cycle:")
    print(f"  {link['share_of_line_used']:.3%} of 115,200 baud in real time")
    return summary["speed"] >= 10_000
