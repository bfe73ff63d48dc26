"""Onboard guidance for satellites with electric thrusters. The names in `__all__` are the whole public API."""

from guidance.belt import Belt
from guidance.core.codes import EventKind, Mode, Reason, ThrusterState
from guidance.earth import earth_at
from guidance.errors import FormatError, InfeasibleError
from guidance.messages import Command, Estimate, Event, Navigation, Telemetry, ThrusterReport
from guidance.onboard import Guidance
from guidance.planning.mean_elements import state_from_mean_elements
from guidance.planning.slots import slot_beside, slot_on, slot_on_ground_track
from guidance.planning.station_change import plan_station_change
from guidance.planning.station_keeping import plan_station_keeping
from guidance.planning.transfer import plan_transfer
from guidance.plans.slot import Slot
from guidance.plans.station_change import Plan
from guidance.plans.station_keeping import Box, KeepingPlan, Offsets
from guidance.plans.target import Target
from guidance.plans.transfer import TransferPlan
from guidance.power import Power
from guidance.replaying import replay
from guidance.settings import Settings
from guidance.sky import Arrival, Sky
from guidance.thrusters import Thruster
from guidance.vehicle import Vehicle
from guidance.version import VERSION as _VERSION

__version__ = _VERSION

__all__ = [
    "Arrival",
    "Belt",
    "Box",
    "Command",
    "Estimate",
    "Event",
    "EventKind",
    "FormatError",
    "Guidance",
    "InfeasibleError",
    "KeepingPlan",
    "Mode",
    "Navigation",
    "Offsets",
    "Plan",
    "Power",
    "Reason",
    "Settings",
    "Sky",
    "Slot",
    "Target",
    "Telemetry",
    "Thruster",
    "ThrusterReport",
    "ThrusterState",
    "TransferPlan",
    "Vehicle",
    "earth_at",
    "plan_station_change",
    "plan_station_keeping",
    "plan_transfer",
    "replay",
    "slot_beside",
    "slot_on",
    "slot_on_ground_track",
    "state_from_mean_elements",
]
