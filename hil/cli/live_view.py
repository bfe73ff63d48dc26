"""The terminal while a bench run is in progress."""

import contextlib
import math
import sys
from collections.abc import Iterator

from guidance import Telemetry
from hil.harness.bench import Watcher
from hil.link.client import Client
from hil.protocol.messages import Housekeeping
from sim.cli.flying import share_flown
from sim.flight.result import slug
from sim.outputs.terminal import progress, table
from sim.outputs.wording import span


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def live_view() -> Iterator[Watcher]:
    if not sys.stderr.isatty():
        with progress("Flying") as update:
            yield lambda telemetry, *_: update(share_flown(telemetry))
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield lambda *state: live.update(Text(panel(*state)), refresh=True)


def panel(telemetry: Telemetry, seen: Housekeeping, client: Client) -> str:
    angle = "" if math.isnan(telemetry.longitude_error_deg) else f"{telemetry.longitude_error_deg:+.4f} deg, "
    miss = f"{angle}{telemetry.semi_major_axis_error_km:+.2f} km"
    electrical = f"{seen.voltage_v:.0f} V, {seen.current_a:.2f} A, {seen.flow_mg_s:.2f} mg/s"
    return table(
        [
            (
                "Time",
                f"{span(telemetry.time_s)}, with {span(telemetry.time_to_go_s)} to go ({share_flown(telemetry):.0%})",
            ),
            ("Guidance", f"{slug(telemetry.mode)}, {telemetry.resolves} re-solves"),
            ("From the target", f"{miss}, e {telemetry.eccentricity:.1e}"),
            ("Controller", f"{slug(seen.state)}, {1e3 * seen.thrust_n:.1f} mN, {electrical}"),
            ("Direction", f"radial {seen.radial:+.3f}, transverse {seen.transverse:+.3f}, normal {seen.normal:+.3f}"),
            ("Last fault", slug(seen.last_fault)),
            ("Link", f"{client.exchanges} exchanges, {client.requester.retries} retries"),
        ]
    )
