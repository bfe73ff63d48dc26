"""Settle which thrusters each manoeuvre has, before its tables are checked."""

from typing import Any

Tables = dict[str, Any]

OWN_TABLES = ("thruster", "thrusters")  # that a manoeuvre of [[then]] may have
_OF_THRUST = {"model", "thrust_n", "power_w", "efficiency"}
_OF_ISP = {"model", "isp_s"}


def with_shared_rating(tables: Tables) -> Tables:
    """[thruster] needs no thrust or Isp if each of [[thrusters]] has its own. It then takes the first one's."""
    shared, named = tables.get("thruster", {}), tables.get("thrusters")
    if not (isinstance(shared, dict) and isinstance(named, list) and named):
        return tables
    for keys in (_OF_THRUST, _OF_ISP):
        if not keys & shared.keys() and all(isinstance(each, dict) and keys & each.keys() for each in named):
            shared = {key: named[0][key] for key in keys & named[0].keys()} | shared
    return tables | {"thruster": shared}


def with_own_thrusters(tables: Tables, maneuver: Tables) -> Tables:
    """The scenario's tables, as a manoeuvre of [[then]] has them.

    Its own [thruster] changes the keys that it gives. If it gives a thrust or a model, it is another thruster, and
    takes neither a thrust nor any directions from the first.
    """
    shared, own = tables.get("thruster", {}), maneuver.get("thruster", {})
    if not isinstance(own, dict):
        return tables | {"thruster": own}
    is_another = bool(_OF_THRUST & own.keys())
    dropped = set(_OF_THRUST) if is_another else set()
    if "model" in own:
        dropped |= _OF_ISP
    if is_another or "directions" in own or "thrusters" in maneuver:
        dropped.add("directions")
    kept = {key: value for key, value in shared.items() if key not in dropped}
    named = maneuver.get("thrusters", [] if "directions" in dropped else tables.get("thrusters", []))
    return tables | {"thruster": kept | own, "thrusters": named}
