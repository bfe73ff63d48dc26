"""`restation plan` and `restation simulate`, for a scenario with several satellites."""

import contextlib
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from guidance.constants import DAY_S
from sim.cli.studying import MOST_PRINTED, workers_for, write_report, write_rows
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.outputs import wording
from sim.outputs.flight_files import REPORT, SUMMARY
from sim.outputs.folder import OutputFolder
from sim.outputs.origin import caution_lines
from sim.outputs.terminal import Result, progress, table
from sim.scenario.collocation import separation_km_in
from sim.scenario.fleet import satellites_in
from sim.scenario.loading import Source
from sim.studies.fleet import GOOD, Fleet, Member
from sim.studies.neighbours import Pair, pairs_among
from sim.studies.spacing import SAMPLE_S, Gap, gaps_between
from sim.studies.workers import in_order
from sim.text import printable

FLEET_TABLE = "satellites.csv"
COLUMNS = ("name", "status", "duration_s", "delta_v_m_s", "propellant_kg", "ignitions")
SPACING_COLUMNS = ("next_ahead", "spacing_deg", "least_spacing_deg", "greatest_spacing_deg")
SATELLITES_WORTH_A_WORKER = 2
TOO_CLOSE_DEG, TOO_NEAR_KM = 0.1, 2.0
MOST_NAMED = 8  # in one remark


def run_fleet(
    source: Source,
    as_typed: str,
    *,
    flies: bool,
    run: int | None,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
) -> Result:
    announce_compiling()
    fleet = Fleet(satellites_in(source), flies, run)
    names, separation_km = fleet.names, separation_km_in(source)
    numbers, name = range(len(names)), str(source.tables["name"])
    workers = workers_for(jobs, scheduler, len(numbers) // SATELLITES_WORTH_A_WORKER)
    for number in numbers:  # Bad input is refused before any long work.
        fleet.mission(number)
    with contextlib.ExitStack() as stack:
        stage = stack.enter_context(OutputFolder(out, (SUMMARY, REPORT, FLEET_TABLE)).staging()) if out else None
        members: list[Member] = []
        with progress("Flying" if flies else "Planning") as update:
            for member in in_order(fleet.evaluate, fleet.lost, numbers, workers, batch=1):
                members.append(member)
                update(len(members) / len(numbers))
        if all(member.summary["status"] == "bad-input" for member in members):
            raise InputError(f"{source.path}: {members[0].summary['error']}")
        pairs = pairs_among({number: member.path for number, member in enumerate(members) if member.path})
        gaps, spacing = _spacing(members, pairs)
        satellites = [_with_gap(member.summary, gaps.get(n), names) for n, member in enumerate(members)]
        distances = [pair.summary(names) for pair in pairs]
        summary, verdict = _summary(name, satellites, distances, separation_km, "arrived" if flies else "planned")
        rows, remarks = _rows(satellites), _remarks(members, satellites) + _nearness(distances, separation_km)
        pair_rows, is_good = _pair_rows(distances), summary["status"] in GOOD
        if stage:
            from sim.studies.fleet_report import fleet_report  # matplotlib is slow to load

            columns = (*COLUMNS, *SPACING_COLUMNS)
            with (stage / FLEET_TABLE).open("w", newline="", encoding="utf-8") as file:
                write_rows(file, [columns, *([each.get(key) for key in columns] for each in satellites)])
            words: dict[str, Any] = {
                "title": name,
                "verdict": verdict,
                "rows": rows,
                "spacing": spacing,
                "remarks": remarks,
            }
            words |= {"source": as_typed, "pair_rows": pair_rows, "is_good": is_good}
            write_report(stage, summary, fleet_report(members, gaps, pairs, separation_km, **words))
    shown = table([[printable(cell) for cell in row] for row in rows[: MOST_PRINTED + 1]])
    shown += f"\n  and {len(members) - MOST_PRINTED:,} more" if len(members) > MOST_PRINTED else ""
    where = "Add --satellite NAME for one satellite's details."
    if flies:
        where = f"Report: {(out / REPORT).resolve()}" if out else f"Add --out DIR for the report. {where}"
    near = table([[printable(cell) for cell in row] for row in pair_rows[: MOST_PRINTED + 1]])
    body = "\n\n".join(filter(None, (shown, spacing, near))) + caution_lines([printable(each) for each in remarks])
    return Result(summary, f"{printable(name)}\n{verdict}\n\n{body}\n\n{where}", is_good)


def _summary(
    name: str, satellites: list[dict[str, Any]], pairs: list[dict[str, Any]], separation_km: float | None, word: str
) -> tuple[dict[str, Any], str]:
    """And the verdict. `word` is the status of success."""
    good = sum(each["status"] in GOOD for each in satellites)
    total_kg = sum(each.get("propellant_kg", 0.0) for each in satellites)
    status = word if good == len(satellites) else "failed"
    verdict = f"{good:,} of {len(satellites):,} satellites {word}, on {total_kg:.4g} kg of propellant in all."
    if pairs:
        least_km = min(pair["least_cross_track_km"] for pair in pairs)
        is_too_near = least_km < (separation_km or 0.0)
        status = "too-near" if is_too_near and status == word else status
        verdict += f" The least distance across the track was {least_km:.2f} km"
        verdict += f", which is under the {separation_km:g} km asked for." if is_too_near else "."
    summary = {"name": name, "status": status, word: good, "satellites": satellites}
    return summary | {"propellant_kg": total_kg, "pairs": pairs}, verdict


def _pair_rows(pairs: list[dict[str, Any]]) -> list[list[str]]:
    """The nearest first."""
    rows = [
        [" and ".join(pair["satellites"]), *(_least(pair, f"least_{way}") for way in ("distance", "cross_track"))]
        for pair in sorted(pairs, key=lambda pair: pair["least_cross_track_km"])
    ]
    return [["Pair in one box", "Least distance, and when (UTC)", "Least across the track"], *rows] if rows else []


def _least(pair: dict[str, Any], key: str) -> str:
    return f"{pair[f'{key}_km']:.2f} km, {pair[f'{key}_utc'][:16]}"


def _nearness(pairs: list[dict[str, Any]], separation_km: float | None) -> list[str]:
    if not any(pair["least_cross_track_km"] < (separation_km or TOO_NEAR_KM) for pair in pairs):
        return []
    remedy = "" if separation_km else " Check their offsets, or let [collocation] choose them."
    return [
        f"Satellites in one box come within {separation_km or TOO_NEAR_KM:g} km across the track.{remedy} If that is "
        "only in the first days, they were still on their way to their offsets: the report has each day's distance."
    ]


def _spacing(members: list[Member], pairs: list[Pair]) -> tuple[dict[int, Gap], str]:
    """The gaps, and a sentence that explains them. Satellites that share a box have no order, and so no gap."""
    sharing = {number for pair in pairs for number in pair.numbers}
    tracks = {number: each.track for number, each in enumerate(members) if each.track and number not in sharing}
    last, gaps = gaps_between(tracks, {number for number in tracks if members[number].summary["status"] in GOOD})
    if not gaps:
        return {}, ""
    days = (last - min(track.first for track in tracks.values())) * SAMPLE_S / DAY_S
    return gaps, (
        f"The spacing is to the next satellite ahead on the same orbit, after {days:.1f} days. "
        "Its least and greatest are over the time in which both keep station."
    )


def _with_gap(summary: dict[str, Any], gap: Gap | None, names: list[str]) -> dict[str, Any]:
    if not gap:
        return summary
    extremes_deg = (float(gap.kept_deg.min()), float(gap.kept_deg.max())) if len(gap.kept_deg) else (None, None)
    summary = summary | dict(zip(SPACING_COLUMNS, (names[gap.ahead], gap.final_deg, *extremes_deg), strict=True))
    if gap.final_deg < TOO_CLOSE_DEG:
        caution = f"It is within {TOO_CLOSE_DEG:g} deg of the next satellite. Check that each has its own slot."
        summary["cautions"] = [*summary["cautions"], caution]
    return summary


def _rows(satellites: list[dict[str, Any]]) -> list[list[str]]:
    styles: dict[str, tuple[str, Callable[[dict[str, Any]], str]]] = {
        "Time": ("duration_s", lambda each: wording.span(each["duration_s"])),
        "Delta-v": ("delta_v_m_s", "{delta_v_m_s:.3f} m/s".format_map),
        "Propellant": ("propellant_kg", "{propellant_kg:.4f} kg".format_map),
        "Eccentricity offset": (
            "eccentricity_offset",
            "{eccentricity_offset[0]:+z.6f}, {eccentricity_offset[1]:+z.6f}".format_map,
        ),
        "Its circle": ("eccentricity_circle", "{eccentricity_circle:.6f}".format_map),
        "Inclination offset": (
            "inclination_offset_deg",
            "{inclination_offset_deg[0]:+z.4f}, {inclination_offset_deg[1]:+z.4f} deg".format_map,
        ),
        "Spacing": ("spacing_deg", "{spacing_deg:.3f} deg to {next_ahead}".format_map),
        "Least to greatest": (
            "least_spacing_deg",
            "{least_spacing_deg:.3f} to {greatest_spacing_deg:.3f} deg".format_map,
        ),
    }
    columns = {
        title: ["-" if each.get(key) is None else style(each) for each in satellites]
        for title, (key, style) in styles.items()
        if any(each.get(key) is not None for each in satellites)
    }
    names, statuses = ([each[key] for each in satellites] for key in ("name", "status"))
    return [["Satellite", "Status", *columns], *map(list, zip(names, statuses, *columns.values(), strict=True))]


def _remarks(members: list[Member], satellites: list[dict[str, Any]]) -> list[str]:
    """Why any failed, and the cautions. Each stands once, with the satellites that it is about."""
    about = defaultdict(list)
    for member, summary in zip(members, satellites, strict=True):
        failures = [] if summary["status"] in GOOD else [member.verdict]
        for remark in (*failures, *summary.get("cautions", ())):
            about[remark].append(summary["name"])
    return [f"{_listed(names, len(members))}: {remark}" for remark, names in about.items()]


def _listed(names: list[str], count: int) -> str:
    if len(names) == count > 1:
        return "Every satellite"
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
