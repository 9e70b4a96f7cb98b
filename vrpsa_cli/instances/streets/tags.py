"""What OpenStreetMap's tags say about driving a car. The most specific tag wins."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]
DIRECTIONS = ("forward", "backward")  # along a way's nodes, and against them
_MAIN = {"motorway": 100, "trunk": 80, "primary": 50, "secondary": 50, "tertiary": 40}
# The drivable classes, with the km/h that stands in for a missing `maxspeed`.
SPEEDS: dict[str, float] = {
    **_MAIN,
    **{f"{name}_link": min(speed, 50) for name, speed in _MAIN.items()},
    **{"unclassified": 30, "residential": 30, "road": 30, "service": 15, "living_street": 10},
}
CARS = ("motorcar", "motor_vehicle", "vehicle")  # the modes that hold a car, the narrowest first
WALKING = 5.0  # km/h
_BARRED = {"no", "private", "permit", "restricted", "agricultural", "forestry", "emergency"}
_BARRED |= {"military", "psv", "bus", "minibus", "taxi", "share_taxi", "disabled"}
# Barriers that a car may pass unless their tags say otherwise. All others stop it.
_OPEN_BARRIERS = {"gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "cattle_grid"}
_OPEN_BARRIERS |= {"border_control", "entrance", "sally_port", "height_restrictor", "kerb", "no"}
_KM_PER = {"mph": 1.609344, "knots": 1.852}


def parts(value: str) -> list[str]:
    """osmnx writes the values of consecutive ways as a list in text, such as "['30', '40']"."""
    value = value.strip()
    if value.startswith("[") and value.endswith("]"):
        return [part.strip(" '\"") for part in value[1:-1].split(",")]
    return [value]


def words(value: str) -> set[str]:
    return {word.strip() for word in value.lower().split(";")}


def classes(tags: Tags) -> set[str]:
    return set(parts(tags.get("highway", "")))


def _first(tags: Tags, keys: list[str]) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)


def _admits(access: str) -> bool:
    """A way admits cars if one of its values does. A run of ways does if all of them do."""
    return not any(words(part) <= _BARRED for part in parts(access))


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a car may drive along the way's nodes, and against them."""
    if not classes(tags) <= SPEEDS.keys() or tags.get("area") == "yes":
        return False, False
    if "emergency_access" in parts(tags.get("service", "")):
        return False, False
    return _may_drive(tags, "forward"), _may_drive(tags, "backward")


def _may_drive(tags: Tags, direction: str) -> bool:
    keys = [key for mode in (*CARS, "access") for key in (f"{mode}:{direction}", mode)]
    if not _admits(_first(tags, keys) or "yes"):
        return False
    for mode in CARS:
        if f"{mode}:{direction}" in tags:
            return True
        if f"oneway:{mode}" in tags:
            return _oneway_allows(tags[f"oneway:{mode}"], direction, implied=False)
    implied = tags.get("junction") in ("roundabout", "circular") or "motorway" in classes(tags)
    return _oneway_allows(tags.get("oneway", ""), direction, implied)


def _oneway_allows(oneway: str, direction: str, implied: bool) -> bool:
    values = set(parts(oneway.lower()))
    if "reversible" in values:
        return False
    if values & {"-1", "reverse"}:
        return direction == "backward"
    if values <= {"no", "false", "0", "alternating"}:
        return True
    return direction == "forward" or not (implied or values & {"yes", "true", "1"})


def speed(tags: Tags, direction: str, defaults: Mapping[str, float]) -> float:
    """km/h in one direction. Of several limits, or classes, the slowest counts."""
    stems = [*(f"maxspeed:{mode}" for mode in CARS), "maxspeed"]
    keys = [key for stem in stems for key in (f"{stem}:{direction}", stem)]
    stated = _first(tags, [*keys, "zone:maxspeed", "maxspeed:type", "source:maxspeed"]) or ""
    values = [value for part in parts(stated.lower()) for value in re.split(r"[;|]", part)]
    limits = [limit for value in values if (limit := _limit(value.strip(), defaults))]
    return min(limits or [defaults[name] for name in classes(tags)])


def _limit(value: str, defaults: Mapping[str, float]) -> float | None:
    """Reads `50`, `30 mph`, `walk` or a zone with a number, such as `de:zone30`."""
    country, _, value = value.partition(":") if ":" in value else ("", "", value)
    if value in ("walk", "living_street"):
        return WALKING if value == "walk" else defaults[value]
    match = re.fullmatch(r"(?:zone:?)?(\d{1,3}(?:\.\d+)?)\s*(mph|knots|km/h|kmh|kph)?", value)
    if not match:
        return None
    unit = match[2] or ("mph" if country in ("gb", "uk", "us") else "km/h")
    return float(match[1]) * _KM_PER.get(unit, 1.0)


def has_no_doors(tags: Tags) -> bool:
    """Whether the way is one at which nobody lives: a motorway, a tunnel or a bridge."""
    structures = {part for key in ("tunnel", "bridge") for part in parts(tags.get(key, "no"))}
    return (
        bool(classes(tags) & {"motorway", "motorway_link"})
        or structures != {"no"}
        or tags.get("location") == "underground"
    )


def stops_cars(tags: Tags) -> bool:
    """Whether a node is a barrier that a car cannot pass."""
    if "barrier" not in tags:
        return False
    if (access := _first(tags, [*CARS, "access"])) is not None:
        return not _admits(access)
    return not words(tags["barrier"]) <= _OPEN_BARRIERS or tags.get("locked") == "yes"


def turn_rule(tags: Tags) -> str | None:
    """What a relation demands of cars: `no`, `only`, `conditional`, `unknown` or nothing."""
    kind, _, mode = tags.get("type", "").partition(":")
    if kind != "restriction" or mode not in ("", *CARS):
        return None
    if words(tags.get("except", "")) & {*CARS, "car"}:
        return None
    keys = [*(f"restriction:{mode}" for mode in CARS), "restriction"]
    if (value := _first(tags, keys)) is None:
        return "conditional" if any(f"{key}:conditional" in tags for key in keys) else None
    if value == "none" or value.endswith("_on_red"):
        return None
    rule = value.partition("_")[0]
    return rule if rule in ("no", "only") else "unknown"
