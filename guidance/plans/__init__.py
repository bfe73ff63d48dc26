"""A plan of each kind of manoeuvre."""

from guidance.plans.station_change import Plan
from guidance.plans.transfer import TransferPlan

AnyPlan = Plan | TransferPlan
