"""Named thrusters: their own thrust and errors, changes between them, and their faults."""

import dataclasses
import io
import math

import numpy as np
import pytest

from guidance import (
    EventKind,
    Guidance,
    Mode,
    Plan,
    Reason,
    Settings,
    Thruster,
    ThrusterReport,
    ThrusterState,
    Vehicle,
    plan_station_change,
    replay,
)
from sim.flight.loop import Loop, started
from sim.flight.ports import IdealThruster, LocalComputer
from sim.truth.thruster import Mounting
from tests.population.judging import member
from tests.support.flights import NOISE, burns, events, fault, fly, mission
from tests.support.host import Host
from tests.support.station_keeping import DAY_S, keep, keeping
from tests.support.thrusters import CORNERS, four_thrusters, lost, mounting_errors

G0_M_S2 = 9.80665
VEHICLE = Vehicle(1000, 0.5, 1000)
EAST, WEST = Thruster("east", (0, 1, 0)), Thruster("west", (0, -1, 0), thrust_n=0.2, isp_s=3000)
TWO = [{"name": "east", "direction": [0, 1, 0]}, {"name": "west", "direction": [0, -1, 0]}]
UNLIKE = [TWO[0], TWO[1] | {"thrust_n": 0.1, "isp_s": 3000}]
SWITCHING = {"min_on_s": 600, "min_off_s": 900, "start_delay_s": 120}
# Every kind of manoeuvre, and each law of a station change.
KINDS = {
    "dated": {"delta_deg": 1, "maneuver": {"duration_days": 4}},
    "fastest": {"delta_deg": 1},
    "transfer": {"delta_deg": None, "maneuver": {"type": "transfer", "radius_km": 42190, "eccentricity": 0}},
    "keeping": keeping(10, {"maneuver": {"latitude_box_deg": None}, "errors": {"thrust_scale": 1}}),
}


def uses(flight):
    return {use["name"]: use for use in flight.summary["thrusters"]}


def thruster_events(flight):
    return [(event["event"], event.get("thruster")) for event in flight.events if "thruster" in event["event"]]


def flown_with_guidance(flown):
    computer = LocalComputer(started(plan := flown.plan(), flown.settings))
    (loop := Loop(flown, plan, computer, IdealThruster(flown.settings.start_delay_s))).run()
    return loop.result(), computer.guidance


@pytest.mark.parametrize("kind", KINDS)
def test_each_thruster_burns_its_own_propellant(kind):
    flight = fly(**KINDS[kind] | {"thrusters": UNLIKE})
    east, west = uses(flight).values()
    shared = flight.mission.vehicle
    assert flight.has_arrived
    assert west["propellant_kg"] == pytest.approx(3600 * west["hours"] * 0.1 / (3000 * G0_M_S2))
    assert east["propellant_kg"] == pytest.approx(3600 * east["hours"] * shared.mass_flow_kg_s)
    assert flight.summary["propellant_kg"] == pytest.approx(
        flight.plan.propellant_kg, rel=0.25 if kind == "keeping" else 0.03
    )
    assert flight.summary["delta_v_m_s"] == pytest.approx(flight.plan.delta_v_m_s, rel=0.25)


def test_a_dated_move_on_unlike_thrusters_costs_what_the_rocket_equation_says():
    """Each gives half of the delta-v of two impulses."""
    settings = Settings(thrusters=[EAST, WEST])
    plan = plan_station_change(VEHICLE, 2, duration_days=60, settings=settings)
    half_m_s = 42164.17e3 * math.radians(2) / (3 * 60 * DAY_S)
    assert plan.delta_v_m_s == pytest.approx(2 * half_m_s, rel=0.02)
    assert plan.propellant_kg == pytest.approx(1000 * half_m_s / G0_M_S2 * (1 / 1000 + 1 / 3000), rel=0.02)
    assert (plan.burns[0].thruster, plan.burns[-1].thruster) == (1, 0)


@pytest.mark.parametrize("kind", [*KINDS, "tangential"])
def test_a_change_of_thruster_is_a_cut_off_and_an_ignition(kind):
    given = KINDS.get(kind, {"delta_deg": 1, "guidance": {"law": "tangential"}})
    turning = {} if kind == "tangential" else {"max_slew_deg_s": 0.1, "settle_s": 300}
    given = given | {
        "thruster": given.get("thruster", {}) | SWITCHING,
        "spacecraft": given.get("spacecraft", {}) | turning,
    }
    flight = fly(**given | {"thrusters": TWO})
    starts_s, ends_s = np.transpose(burns(flight))
    fired = flight.selected.numbers[np.searchsorted(flight.thrust[:, 0], starts_s)]
    rests_s = (starts_s[1:] - ends_s[:-1])[np.diff(fired) != 0]
    assert kind == "tangential" or flight.has_arrived
    assert not flight.summary["broken_limits"]
    assert kind == "keeping" or rests_s.size
    assert (rests_s >= (900 + 120 if kind == "tangential" else 1800 + 300) - 0.01).all()


def test_the_filter_learns_each_thrusters_thrust_and_pointing_about_both_axes():
    errors = mounting_errors(1)["errors"]
    flight, guidance = flown_with_guidance(
        mission(**keeping(25, four_thrusters(), {"errors": errors | {"thrust_scale": 1}}))
    )
    for device, status in zip(flight.mission.devices, guidance.thrusters(), strict=True):
        own = errors["thrusters"][device.name]
        true = Mounting(own["pitch_deg"], own["yaw_deg"]).turned(device.direction)
        assert status.thrust_scale == pytest.approx(own["thrust_scale"], abs=max(0.002, 3 * status.thrust_sigma))
        assert status.thrust_sigma < 0.004
        assert math.degrees(math.dist(status.direction, true)) < 0.2


@pytest.mark.parametrize("name", CORNERS)
def test_a_lost_thruster_is_set_aside_and_the_rest_hold_the_box(name):
    flight = keep(30, four_thrusters(), {"faults": [lost(name, 2)]})
    assert flight.has_arrived
    assert set(thruster_events(flight)) == {("thruster-set-aside", name), ("thruster-put-back", name)}
    assert len(events(flight, "thruster-set-aside")) <= 5


def test_a_thruster_that_comes_back_is_tried_again():
    flight = keep(20, four_thrusters(), {"faults": [lost("NE", 0, 3)]})
    fired = flight.selected.each_row("name")[flight.is_firing & (flight.thrust[:, 0] > 10 * DAY_S)]
    assert flight.has_arrived
    assert thruster_events(flight)[-1] == ("thruster-put-back", "NE")
    assert "NE" in fired


def test_an_outage_of_all_leaves_all_in_service():
    flight, guidance = flown_with_guidance(
        mission(**keeping(3, four_thrusters(), {"faults": [fault("thruster-outage", 2.5 * DAY_S, 10_000)]}))
    )
    assert events(flight, "thruster-set-aside")
    assert not any(status.is_set_aside for status in guidance.thrusters())


@pytest.mark.parametrize("gives_reports", [True, False])
def test_a_thruster_that_only_navigation_shows_to_be_dead_is_set_aside(gives_reports):
    errors = {"gives_reports": gives_reports, "thrusters": {"SE": {"thrust_scale": 0}}}
    flight = keep(20, four_thrusters(), {"errors": errors})
    assert flight.has_arrived
    assert thruster_events(flight) == [("thruster-set-aside", "SE")]
    assert uses(flight)["SE"]["starts"] == 0


def test_an_outage_of_all_that_is_not_reported_does_not_condemn_them():
    errors = NOISE | {"gives_reports": False}
    spare = {"name": "spare", "direction": [0, -1, 0], "thrust_n": 0.15}
    outage = [fault("thruster-outage", 0, 0.6 * DAY_S)]
    flight = fly(**KINDS["dated"], thrusters=[*TWO, spare], errors=errors, faults=outage)
    assert flight.has_arrived
    assert [kind for kind, _ in thruster_events(flight)][:3] == ["thruster-set-aside"] * 2 + ["thruster-put-back"]


@pytest.mark.parametrize("seed", [1213, 1428])
def test_a_thruster_that_was_out_briefly_comes_back_when_the_rest_cannot_finish(seed):
    """In the first nothing is reported. In the second, the thruster that went after it is lost for good."""
    assert member(seed).outcome.status == "arrived"


def test_the_first_thruster_to_fire_is_dead_and_the_others_are_not_blamed():
    spare = {"name": "spare", "direction": [0, -1, 0], "thrust_n": 0.15}
    errors = {"thrusters": {"west": {"thrust_scale": 0}}}
    flight = fly(**KINDS["dated"], thruster={"min_on_s": 3000}, thrusters=[*TWO, spare], errors=errors)
    assert flight.has_arrived
    assert thruster_events(flight) == [("thruster-set-aside", "west")]


@pytest.mark.parametrize("thrust_n", [0.025, 0.013])
def test_a_transfer_goes_on_with_a_weaker_spare(thrust_n):
    low = {"spacecraft": {"mass_kg": 150}, "orbit": {"longitude_deg": None, "altitude_km": 500}}
    thrusters = [TWO[0], {"name": "spare", "direction": [0, 1, 0], "thrust_n": thrust_n}]
    maneuver = {"type": "transfer", "altitude_km": 520}
    flight = fly(0.035, None, **low, maneuver=maneuver, thrusters=thrusters, faults=[lost("east", 0.1)])
    assert flight.has_arrived
    assert uses(flight)["spare"]["hours"] > uses(flight)["east"]["hours"]


def test_the_last_cycle_of_a_thruster_is_not_counted_as_its_spares():
    settings = Settings(thrusters=[EAST, Thruster("west", (0, -1, 0)), Thruster("spare", (0, -1, 0), thrust_n=0.05)])
    host = Host(vehicle=VEHICLE, start=False)
    host.guidance = started(plan_station_change(VEHICLE, 1, duration_days=4, settings=settings), settings)
    assert host.cycles(5)[-1].thruster == 1
    host.guidance.set_aside(1)
    host.cycle()
    assert host.guidance.telemetry().mass_kg == pytest.approx(host.state[6], abs=1e-6)


def test_the_burn_ends_when_an_order_leaves_too_few_thrusters():
    settings = Settings(thrusters=[EAST, Thruster("west", (0, -1, 0))])
    host = Host(vehicle=VEHICLE, start=False)
    host.guidance = started(plan_station_change(VEHICLE, 3, duration_days=3, settings=settings), settings)
    host.cycles(2)
    host.guidance.set_aside(0)
    while not host.event_details(EventKind.TOO_FEW_THRUSTERS):
        assert host.cycle().thrust
    assert not any(command.thrust for command in host.finish())
    assert host.guidance.telemetry().reason is Reason.THRUSTER_UNAVAILABLE


def test_a_new_list_that_gives_the_burn_to_another_thruster_cuts_it_off():
    host = host_with_four()
    settings = host.plan.settings
    host.guidance.reconfigure(settings=dataclasses.replace(settings, thrusters=settings.thrusters[::-1]))
    assert not host.cycle().thrust


def test_a_command_keeps_and_shows_its_thruster():
    command = Host().cycle()
    command.thruster = 3
    assert repr(command._replace(duration_s=1)).endswith(", thruster=3, cuts_off=False)")


def test_a_spare_takes_over():
    spare = {"name": "spare", "direction": [0, 1, 0]}
    flight = fly(**KINDS["dated"], thrusters=[*TWO, spare], faults=[lost("east", 0)], errors=NOISE)
    assert flight.has_arrived
    assert (uses(flight)["east"]["starts"], uses(flight)["spare"]["starts"] > 0) == (0, True)


@pytest.mark.parametrize(("days", "status"), [(1, "arrived"), (None, "thruster-unavailable")])
def test_guidance_says_when_the_rest_cannot_do_the_job_and_waits(days, status):
    flight = fly(**KINDS["dated"], thrusters=TWO, faults=[lost("west", 0, days)])
    assert flight.summary["status"] == status
    assert len(events(flight, "too-few-thrusters")) == 1


def test_a_date_that_was_put_off_for_lack_of_a_thruster_is_won_back():
    weak = {"name": "weak", "direction": [0.1, -1, 0], "thrust_n": 0.002}
    flight = fly(**KINDS["dated"], thrusters=[*TWO, weak], faults=[lost("west", 0, 0.2)])
    assert max(event["arrival_s"] for event in events(flight, "resolved")) > 5 * DAY_S
    assert flight.has_arrived
    assert flight.summary["duration_s"] <= 1.01 * 4 * DAY_S


def test_a_date_that_is_months_off_counts_as_too_few_thrusters():
    feeble = {"name": "feeble", "direction": [0.1, -1, 0], "thrust_n": 4e-5}
    flight = fly(**KINDS["dated"], thrusters=[*TWO, feeble], faults=[lost("west", 0, 0.2)])
    assert max(event["arrival_s"] for event in events(flight, "resolved")) < 5 * DAY_S
    assert events(flight, "too-few-thrusters")


def test_station_keeping_says_so_too():
    flight = keep(6, four_thrusters(), {"faults": [lost("NW", 0), lost("SW", 0)]})
    assert events(flight, "too-few-thrusters")[0]["in_service"] == 2


def host_with_four():
    thrusters = [Thruster(f"{k}", (r, t, 0)) for k, (r, t) in enumerate([(1, -2), (-1, -2), (1, 2), (-1, 2)])]
    host = Host(thrusters=thrusters, start=False)
    host.plan = plan_station_change(host.plan.vehicle, 0.2, duration_days=1, settings=Settings(thrusters=thrusters))
    host.guidance = started(host.plan, host.plan.settings)
    while not host.cycle().thrust:
        pass
    return host


def test_an_order_sets_the_lit_thruster_aside_until_it_is_put_back():
    host, log = host_with_four(), io.BytesIO()
    host.guidance.record(log.write)
    lit = host.command.thruster
    assert host.guidance.set_aside(lit) is Reason.NONE
    assert not host.cycle().thrust
    host.guidance = Guidance.restore(host.guidance.snapshot())
    commands = host.finish()
    assert commands[-1].mode is Mode.ARRIVED
    assert lit not in {command.thruster for command in commands if command.thrust}
    assert host.guidance.put_back(lit) is Reason.NONE
    assert not any(status.is_set_aside for status in host.guidance.thrusters())
    log.seek(0)
    assert {cycle.is_identical for cycle in replay(log)} == {True}


def test_an_order_for_no_thruster_or_for_the_last_is_refused():
    guidance = host_with_four().guidance
    assert {guidance.set_aside(wrong) for wrong in (-1, 4, 0.5, math.nan, "A", None)} == {Reason.BAD_VALUE}
    assert [guidance.set_aside(k) for k in range(4)] == [Reason.NONE] * 3 + [Reason.WRONG_MODE]
    assert Host().guidance.set_aside(0) is Reason.BAD_VALUE


@pytest.mark.parametrize(
    ("state", "reason"),
    [(ThrusterState.UNAVAILABLE, Reason.THRUSTER_UNAVAILABLE), (ThrusterState.STARTING, Reason.NO_THRUST)],
)
def test_a_thruster_that_fails_only_when_it_is_asked_is_not_asked_for_ever(state, reason):
    host = host_with_four()
    dead, command, asked_s = host.command.thruster, host.command, 0
    host.thrust_n, log = 0, []
    while (
        not (found := [event for event in log if event.kind is EventKind.THRUSTER_SET_ASIDE])
        and host.time_s < 2 * DAY_S
    ):
        is_asked = command.thrust and command.thruster == dead
        host.thrust_n = 0 if command.thruster == dead else host.plan.vehicle.thrust_n
        report = ThrusterReport(state, 0) if is_asked else None
        command = host.cycle(report=report)
        asked_s += command.duration_s if is_asked else 0
        log += host.guidance.events(log[-1].number + 1 if log else 0)
    assert [(event.detail, event.value) for event in found] == [(reason, dead)]
    assert asked_s < 2000


def test_a_change_of_thrust_keeps_what_is_set_aside_and_other_thrusters_start_afresh():
    host = host_with_four()
    guidance, settings = host.guidance, host.plan.settings
    guidance.set_aside(3)
    weaker = [dataclasses.replace(each, thrust_n=2.0) for each in settings.thrusters]
    assert guidance.reconfigure(settings=Settings(thrusters=weaker)) is Reason.NONE
    assert [status.is_set_aside for status in guidance.thrusters()] == [False, False, False, True]
    assert guidance.reconfigure(settings=Settings(thrusters=[EAST, WEST])) is Reason.NONE
    assert [status[:2] for status in guidance.thrusters()] == [(False, 1)] * 2
    assert not host.cycle().thrust


def test_a_plan_file_keeps_the_thrusters():
    settings = Settings(thrusters=[dataclasses.replace(EAST, name="öst 東"), WEST], settle_s=30, warm_start_s=2)
    plan = plan_station_change(VEHICLE, 1, duration_days=5, settings=settings)
    read = Plan.from_bytes(plan.to_bytes(), VEHICLE)
    assert read == plan
    assert [burn.thruster for burn in read.burns] == [burn.thruster for burn in plan.burns]
    assert Guidance.restore(Guidance(read).snapshot(), VEHICLE).thrusters() == Guidance(plan).thrusters()


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: Thruster("", (0, 1, 0)), "1 to 32 printable"),
        (lambda: Thruster("a\nb", (0, 1, 0)), "1 to 32 printable"),
        (lambda: Thruster("A", (0, 0, 0)), "direction of thruster A"),
        (lambda: Thruster("A", (0, 1, 0), thrust_n=0), "thrust_n of thruster A"),
        (lambda: Settings(thrusters=[EAST, dataclasses.replace(WEST, name="EAST")]), "two thrusters are named"),
        (lambda: Settings(thrusters=[(0, 1, 0)]), "1 to 12 of Thruster"),
        (lambda: Settings(thrusters=[EAST], directions=[(0, 1, 0)]), "give one of the two"),
    ],
)
def test_an_impossible_thruster_is_refused(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        make()
