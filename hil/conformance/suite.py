"""Run the requirements against a controller."""

import contextlib
from collections.abc import Iterator
from typing import Literal, NamedTuple

from hil.conformance.probe import Probe, UnmetError
from hil.conformance.requirements import INJECTING, REQUIREMENTS, WITHOUT_FIRING, Requirement
from hil.link.ports import LinkError
from hil.protocol import messages as m


class Verdict(NamedTuple):
    id: str
    requirement: str
    verdict: Literal["pass", "fail", "skipped"]
    detail: str


def check_controller(probe: Probe, may_fire: bool) -> Iterator[Verdict]:
    try:
        for name, check in REQUIREMENTS.items():
            yield Verdict(name, str(check.__doc__), *_judge(probe, check, may_fire))
    finally:
        with contextlib.suppress(LinkError):
            probe.do(m.SetMode(m.ThrustMode.SAFE))


def _judge(probe: Probe, check: Requirement, may_fire: bool) -> tuple[Literal["pass", "fail", "skipped"], str]:
    if check not in WITHOUT_FIRING and not may_fire:
        return "skipped", "it fires the thruster: allow that with --fire"
    if check in INJECTING and not probe.description.has_bench:
        return "skipped", "it needs the bench service"
    try:
        probe.reset()
        check(probe)
    except (UnmetError, LinkError) as error:
        return "fail", str(error)
    return "pass", ""
