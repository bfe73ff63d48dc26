"""A solar-electric rendezvous. docs/rendezvous.md is its manual."""

from sim.kinds.kind import OpenLoop
from sim.kinds.rendezvous.commands import run_plan, run_simulate
from sim.kinds.rendezvous.keys import RendezvousScenario

KIND = OpenLoop(RendezvousScenario, run_plan, run_simulate)
