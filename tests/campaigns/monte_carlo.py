"""Dispersed flights of the paper's 10 deg move, at its three thrusts."""

import numpy as np

from sim.studies.campaign import Campaign
from sim.studies.workers import Workers, in_order, usable_cores
from tests.support.flights import mission
from tests.support.suite import goal


def _dispersed(runs, noise_scale):
    flown = []
    for seed, thrust_n in enumerate((0.0224, 0.224, 2.24)):
        errors = {"seed": seed, "position_sigma_m": 10 * noise_scale, "velocity_sigma_m_s": 0.001 * noise_scale}
        given = mission(thrust_n, errors=errors, dispersions={"thrust_scale_sigma": 0.02, "pointing_sigma_deg": 0.5})
        campaign, numbers = Campaign(given, given.plan()), range((runs + seed) // 3)
        flown += in_order(campaign.fly, campaign.lost, numbers, Workers(usable_cores()), batch=8)
    arrived = sum(run.status == "arrived" for run in flown)
    median, high, worst = np.percentile([run.delay_percent for run in flown], (50, 99, 100))
    print(f"  {arrived} of {len(flown)} arrive")
    print(f"  delay: median {median:.4f} %, 99th percentile {high:.4f} %, worst {worst:.3f} %")
    return arrived == runs, median, high


def dispersed_flights():
    all_arrive, median, high = _dispersed(10_000, 1)
    return all_arrive and median < 0.0005 and high < 0.002


def ten_times_the_noise():
    all_arrive, median, high = _dispersed(1500, 10)
    goal(high < 1, "99 % of flights are under 1 % late")
    return all_arrive and median < 0.004 and high < 15
