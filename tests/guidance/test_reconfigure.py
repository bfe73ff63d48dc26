"""Changes of the vehicle, its limits and its windows in flight."""

import io
import math

import numpy as np
import pytest

from guidance import (
    EventKind,
    FormatError,
    Guidance,
    Mode,
    Reason,
    Vehicle,
    plan_station_change,
    replay,
)
from guidance.core.configuration import Configuration
from guidance.core.records import allocate
from guidance.formats import calls
from guidance.formats.snapshots import stored_snapshot
from guidance.plans.configuration import set_vehicle
from tests.support.changes import Change, fly_changed
from tests.support.flights import NOISE, burns, events, mission
from tests.support.host import VEHICLE, Host
from tests.support.station_keeping import CANTED, keeping
from tests.support.transfers import transfer_mission

DAY_S = 86400
MISSIONS = {
    "fastest": lambda: mission(0.5, 1, errors=NOISE),
    "dated": lambda: mission(0.5, 3, maneuver={"duration_days": 3}, errors=NOISE),
    "transfer": lambda: transfer_mission("trim", thruster={"thrust_n": 0.5}, errors=NOISE),
    "keeping": lambda: mission(**keeping(12, {"guidance": {"step_s": 300}})),
}
kinds = pytest.mark.parametrize("kind", MISSIONS)


def in_the_first_burn(flown):
    """The plan, and a time a little way into its first burn."""
    plan = flown.plan()
    start_s, end_s = burns(fly_changed(flown, Change(math.inf), plan)[0])[0]
    return plan, start_s + min(0.2 * (end_s - start_s), 1200)


@pytest.mark.parametrize(("delta_deg", "days"), [(10, 12), (-4, 8)])
def test_a_dated_move_told_of_a_weaker_thruster_is_on_time_and_near_a_fresh_plan(delta_deg, days):
    flown = mission(0.1, delta_deg, maneuver={"duration_days": days}, errors=NOISE)
    flight, computer = fly_changed(flown, Change(days / 2 * DAY_S, thrust_share=0.75))
    left_days = days - computer.told_s / DAY_S
    fresh = plan_station_change(
        computer.vehicle,
        target_longitude_deg=flight.summary["target_longitude_deg"],
        duration_days=left_days,
        start=computer.start,
        belt=flight.plan.belt,
    )
    assert flight.has_arrived
    assert flight.summary["duration_s"] < 1.005 * days * DAY_S
    assert computer.vehicle.mass_kg - flight.summary["final_mass_kg"] < 1.05 * fresh.propellant_kg


@kinds
@pytest.mark.parametrize("thrust_share", [0.75, 1.3])
def test_the_thrust_may_change_in_a_burn(kind, thrust_share):
    plan, at_s = in_the_first_burn(flown := MISSIONS[kind]())
    flight, computer = fly_changed(flown, Change(at_s, thrust_share), plan)
    assert flight.has_arrived
    assert (len(events(flight, "reconfigured")), events(flight, "disturbance-found")) == (1, [])
    assert computer.telemetry().thrust_scale == pytest.approx(flown.scenario.errors.thrust_scale, abs=0.005)
    assert computer.telemetry().mass_kg == pytest.approx(flight.summary["final_mass_kg"], abs=0.01)


def test_a_weakness_that_the_filter_has_learned_is_not_counted_twice():
    host = Host(thrust_scale=0.9)
    host.cycles(60)
    learned = host.guidance.telemetry()
    assert learned.thrust_scale == pytest.approx(0.9, abs=0.005)
    assert host.guidance.reconfigure(Vehicle(learned.mass_kg, 0.9 * VEHICLE.thrust_n, 1000)) is Reason.NONE
    assert host.guidance.telemetry().thrust_scale == pytest.approx(1, abs=0.005)
    assert host.finish()[-1].mode is Mode.ARRIVED


@kinds
def test_a_new_longest_burn_counts_the_burn_under_way(kind):
    plan, at_s = in_the_first_burn(flown := MISSIONS[kind]())
    flight, _ = fly_changed(flown, Change(at_s, limits={"max_on_s": 4000, "min_off_s": 600}), plan)
    starts_s, ends_s = np.transpose(burns(flight))
    assert flight.has_arrived
    assert (ends_s - starts_s).max() < 4000.01
    assert (starts_s[1:] - ends_s[:-1]).min() > 599.99
    assert np.diff(burns(fly_changed(flown, Change(math.inf), plan)[0])).max() > 4000


@kinds
def test_a_new_window_ends_the_burn_under_way(kind):
    plan, at_s = in_the_first_burn(flown := MISSIONS[kind]())
    opens_s, closes_s = at_s + 700, at_s + 5000
    flight, _ = fly_changed(flown, Change(at_s, no_thrust_s=[(opens_s, closes_s)]), plan)
    assert flight.has_arrived
    assert all(end_s < opens_s + 0.01 or start_s > closes_s - 0.01 for start_s, end_s in burns(flight))
    assert burns(flight)[0][1] == pytest.approx(opens_s, abs=600)


def test_station_keeping_goes_on_with_fewer_directions():
    left = CANTED["thruster"]["directions"][1:]
    plan, at_s = in_the_first_burn(flown := mission(**keeping(12, CANTED, {"guidance": {"step_s": 300}})))
    flight, computer = fly_changed(flown, Change(at_s, limits={"directions": left}), plan)
    later = flight.thrust[(flight.thrust[:, 0] > computer.told_s + 300) & (flight.thrust[:, 2] > 0)]
    assert flight.has_arrived
    assert np.dot(later[:, 3:6], np.transpose(left)).max(axis=1).min() == pytest.approx(1)


def test_a_new_mass_moves_the_propellant_reserve():
    host = Host()
    host.cycles(10)
    assert host.guidance.reconfigure(Vehicle(990, 2.24, 1000, dry_mass_kg=989.9)) is Reason.NONE
    assert host.guidance.telemetry().mass_kg == 990
    before_kg = host.state[-1]
    assert host.finish()[-1].mode is Mode.ABORTED
    assert host.guidance.telemetry().reason is Reason.PROPELLANT_RESERVE
    assert before_kg - host.state[-1] <= 0.1


def state_but_the_events(guidance):
    fields = stored_snapshot(guidance.snapshot())
    return {name: np.asarray(value).tobytes() for name, value in fields.items() if not name.startswith("events.")}


def raw_order(**values):
    configuration = allocate(Configuration)
    set_vehicle(configuration, VEHICLE)
    for name, value in values.items():
        setattr(configuration, name, value)
    return lambda guidance: guidance._obeyed(calls.configuration_inputs(configuration))


REFUSED = {
    "no vehicle": lambda guidance: guidance.reconfigure(vehicle=(1000, 1, 1000)),
    "no settings": lambda guidance: guidance.reconfigure(VEHICLE, settings={"min_on_s": 5}),
    "a window that runs back": lambda guidance: guidance.reconfigure(VEHICLE, no_thrust_s=[(9000, 8000)]),
    "33 windows": lambda guidance: guidance.reconfigure(no_thrust_s=[(k * 1e4, k * 1e4 + 1) for k in range(1, 34)]),
    "a mass that is no number": raw_order(mass_kg=math.nan),
    "a dry mass above the estimate": raw_order(mass_kg=0, dry_mass_kg=1000),
    "no thrust": raw_order(thrust_n=0),
    "a rest below zero": raw_order(min_off_s=-1),
    "a duty with no window": raw_order(max_duty=0.5),
    "no burn that is allowed": raw_order(min_on_s=600, max_on_s=600),
    "too many directions": raw_order(thruster_count=13),
    "a direction of no length": raw_order(thruster_count=1),
    "a count below zero": raw_order(window_count=-1),
    "a window that ends before it starts": raw_order(window_count=1, no_thrust_s=np.resize([6e3, 5e3], (32, 2))),
}


@pytest.mark.parametrize("refused", REFUSED)
def test_a_refusal_only_raises_an_event(refused):
    host = Host()
    host.cycles(5)
    before = state_but_the_events(host.guidance)
    assert REFUSED[refused](host.guidance) is Reason.BAD_VALUE
    assert state_but_the_events(host.guidance) == before
    assert host.event_details(EventKind.ORDER_REFUSED) == [Reason.BAD_VALUE]
    assert raw_order()(host.guidance) is Reason.NONE


def test_an_open_loop_flight_refuses_a_change():
    assert Host(resolve_period_s=0).guidance.reconfigure(VEHICLE) is Reason.WRONG_MODE


def test_what_is_left_out_stays():
    limits = {"min_on_s": 60, "max_duty": 0.9, "duty_window_s": 1e5, "max_slew_deg_s": 0.3, "start_delay_s": 5}
    host = Host(**limits)
    host.cycles(5)
    before = stored_snapshot(host.guidance.snapshot())
    assert host.guidance.reconfigure() is Reason.NONE
    after = stored_snapshot(host.guidance.snapshot())
    for name in before:
        if name.startswith(("mission.", "navigator.", "guard.", "actuator.")):
            np.testing.assert_allclose(after[name], before[name], rtol=1e-15, err_msg=name)


def test_a_re_solve_from_before_the_change_is_not_adopted():
    host = Host()
    host.cycles(5)
    copy = host.guidance.begin_resolve()
    host.guidance.reconfigure(Vehicle(990, 2, 1000))
    copy.resolve()
    assert host.guidance.adopt(copy) is Reason.OUTDATED


def test_a_change_is_replayed_and_is_in_the_snapshot():
    log, change = io.BytesIO(), Change(3000, 0.8, limits={"min_off_s": 100}, no_thrust_s=[(5000, 6000)])
    _, computer = fly_changed(mission(2.24, 0.3), change, write_log=log.write)
    cycles = list(replay(io.BytesIO(log.getvalue())))
    assert all(cycle.is_identical for cycle in cycles)
    snapshot = computer.guidance.snapshot()
    assert cycles[-1].guidance.snapshot() == snapshot
    Guidance.restore(snapshot, computer.vehicle)
    with pytest.raises(FormatError, match="another vehicle"):
        Guidance.restore(snapshot, VEHICLE)


def test_a_hand_over_takes_a_plan_for_another_thrust():
    host = Host(0.3, thrust_scale=0.98)
    host.finish()
    weak = Vehicle(host.guidance.telemetry().mass_kg, 0.3, 1000)
    plan = plan_station_change(weak, 0.2, start=host.guidance.estimate().navigation, belt=host.plan.belt)
    assert host.guidance.hand_over(plan) is Reason.NONE
    host.guidance.start()
    host.thrust_n = 1.03 * weak.thrust_n
    assert host.finish()[-1].mode is Mode.ARRIVED
    assert host.longitude_deg == pytest.approx(0.5, abs=0.002)
    assert host.guidance.telemetry().thrust_scale == pytest.approx(1.03, abs=0.002)
    assert host.event_details(EventKind.DISTURBANCE_FOUND) == []
