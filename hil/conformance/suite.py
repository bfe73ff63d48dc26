"""Run the requirements against a controller."""

import contextlib
from collections.abc import Generator, Iterable
from typing import Literal, NamedTuple

from hil.conformance.probe import SAFE, Probe, SkipError, UnmetError
from hil.conformance.requirements import ADVISORY, REQUIREMENTS, Requirement
from hil.link.client import NoReplyError, RefusedError
from hil.link.ports import LinkError
from hil.protocol.messages import VERSION

Finding = Literal["pass", "fail", "warning", "skipped"]


class Verdict(NamedTuple):
    id: str
    requirement: str
    verdict: Finding
    detail: str


class _UnfitError(Exception):
    """The controller cannot even be told to stop, or be read."""


def check_controller(
    probe: Probe, names: Iterable[str] = REQUIREMENTS, *, is_strict: bool = False
) -> Generator[Verdict, None, None]:
    """Unless strict, an advisory requirement that is not met gives a warning."""
    is_known, obstacle = probe.description.version == VERSION, ""
    finding: Finding
    try:
        for name in names:
            check = REQUIREMENTS[name]
            try:
                finding, detail = ("skipped", obstacle) if obstacle else _judge(probe, check, is_known)
                if finding == "fail" and check in ADVISORY and not is_strict:
                    finding = "warning"
            except _UnfitError as error:
                finding, detail = "fail", str(error)
                obstacle = f"it does not answer properly: see {name}"
            if not is_known:
                obstacle = "it speaks another version of the protocol"
            yield Verdict(name, str(check.__doc__), finding, detail)
    finally:
        probe.client.between_tries = lambda: None  # no signal cuts this short
        if is_known:
            with contextlib.suppress(LinkError):
                probe.do(SAFE)


def _judge(probe: Probe, check: Requirement, may_command: bool) -> tuple[Finding, str]:
    """A failure stands only if the line was clean meanwhile, or if it happens twice."""
    requester = probe.client.requester
    for _ in range(2):
        retries = requester.retries
        try:
            if may_command:
                _reset(probe)
            check(probe)
        except SkipError as reason:
            return "skipped", str(reason)
        except (UnmetError, LinkError) as error:
            complaint, probe.is_in_lock_step = str(error), False
            if requester.retries == retries or isinstance(error, NoReplyError):
                break
        else:
            return "pass", ""
    return "fail", complaint


def _reset(probe: Probe) -> None:
    try:
        probe.reset()
    except RefusedError:
        raise
    except LinkError as error:
        raise _UnfitError(error) from None
