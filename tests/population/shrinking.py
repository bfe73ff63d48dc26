"""Shrink a scenario to the smallest that still shows a failure."""

# Taken out together, since one is refused without the other.
PAIRED = {"max_duty": "duty_window_s"}
REQUIRED = ("spacecraft", "thruster", "orbit", "maneuver")
ESSENTIAL = {"mass_kg", "thrust_n", "isp_s"}


def shrunk(tables, still_fails):
    """Take out each table, entry and key in turn, and round what is left, until no such step keeps the failure."""
    former = None
    while tables != former:
        former = tables
        for path in list(_removable(tables)):
            if (simpler := _without(tables, *path)) != tables and still_fails(simpler):
                tables = simpler
        for name in tables:
            if (plainer := _to_three_digits(tables[name])) != tables[name] and still_fails(tables | {name: plainer}):
                tables = tables | {name: plainer}
    return tables


def _removable(tables):
    """Whole tables come first. A list's entries come last to first, so that a removal moves none that is to come."""
    yield from ((name,) for name in tables if name not in REQUIRED)
    for name, table in tables.items():
        if isinstance(table, list):
            yield from ((name, entry) for entry in reversed(range(len(table))))
        elif name not in ("orbit", "maneuver"):
            yield from ((name, key) for key in table if key not in ESSENTIAL)


def _without(tables, name, part=None):
    if part is None or name not in tables:
        return {other: table for other, table in tables.items() if other != name}
    if isinstance(table := tables[name], list):
        return tables | {name: table[:part] + table[part + 1 :]}
    return tables | {name: {key: value for key, value in table.items() if key not in (part, PAIRED.get(part))}}


def _to_three_digits(value):
    if isinstance(value, dict):
        return {key: _to_three_digits(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_to_three_digits(inner) for inner in value]
    return float(f"{value:.3g}") if isinstance(value, float) else value
