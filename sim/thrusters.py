"""Named thrusters. docs/scenario.md says where each figure comes from."""

from typing import Literal, NamedTuple

DEFAULT_BAUD = 115_200

Family = Literal["arcjet", "hall"]


class Model(NamedTuple):
    family: Family
    thrust_n: float
    isp_s: float
    power_w: float
    voltage_v: float


MODELS = {
    "arcjet": Model("arcjet", 0.224, 1000.0, 3140.0, 100.0),
    "mr-510": Model("arcjet", 0.245, 585.0, 2000.0, 100.0),
    "esex": Model("arcjet", 1.93, 786.0, 26000.0, 100.0),
    "hall": Model("hall", 0.083, 1600.0, 1350.0, 300.0),
    "spt-100": Model("hall", 0.083, 1600.0, 1350.0, 300.0),
    "pps-1350": Model("hall", 0.090, 1660.0, 1500.0, 350.0),
    "bht-200": Model("hall", 0.013, 1375.0, 200.0, 250.0),
    "bht-600": Model("hall", 0.0348, 1267.0, 600.0, 300.0),
}
