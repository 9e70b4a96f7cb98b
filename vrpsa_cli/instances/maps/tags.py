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
    **{"pedestrian": 10, "track": 15, "busway": 30},
}
BY_PERMISSION = {"pedestrian", "track", "busway"}  # only where a tag for cars admits them
CARS = ("motorcar", "motor_vehicle", "vehicle")  # the modes that hold a car, the narrowest first
WALKING = 5.0  # km/h
_BARRED = {"no", "private", "permit", "restricted", "agricultural", "forestry", "emergency"}
_BARRED |= {"military", "psv", "bus", "minibus", "taxi", "share_taxi", "disabled"}
# Barriers that a car may pass unless their tags say otherwise. All others stop it.
_OPEN_BARRIERS = {"gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "cattle_grid"}
_OPEN_BARRIERS |= {"border_control", "entrance", "sally_port", "height_restrictor", "kerb", "no"}
_OPEN_BARRIERS |= {"arch", "bump_gate", "checkpoint", "coupure", "sliding_beam"}
_LOCAL = {"destination", "delivery", "customers"}
_KM_PER = {"mph": 1.609344, "knots": 1.852}
# The least limits that let a car pass, in metres and tonnes, as in OSRM's car profile.
_CAR = {"maxheight": 2.0, "maxwidth": 1.9, "maxlength": 4.8, "maxweight": 2.0}
_PER_UNIT = {
    "": 1,
    "m": 1,
    "cm": 0.01,
    "ft": 0.3048,
    "t": 1,
    "kg": 1e-3,
    "lbs": 454e-6,
    "st": 0.907,
}
# A node or a way matters only by the keys that start with one of these.
NODE_KEYS = ("barrier", "access", *CARS)
WAY_KEYS = {"highway", "area", "service", "junction", "oneway", "access", *CARS, *_CAR, "width"}
WAY_KEYS |= {
    "impassable",
    "status",
    "smoothness",
    "maxspeed",
    "zone",
    "tunnel",
    "bridge",
    "location",
}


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
    blocked = "impassable" in (tags.get("smoothness"), tags.get("status"))
    if blocked or tags.get("impassable") == "yes" or _too_tight(tags):
        return False, False
    return _may_drive(tags, "forward"), _may_drive(tags, "backward")


def _too_tight(tags: Tags) -> bool:
    limits = [(tags.get(key, ""), least) for key, least in _CAR.items()]
    limits += [(tags.get(f"{key}:physical", ""), least) for key, least in _CAR.items()]
    limits.append((tags.get("width", ""), _CAR["maxwidth"]))
    return any(0 < _amount(part) < least for text, least in limits if text for part in parts(text))


def _amount(text: str) -> float:
    """Metres or tonnes; 0 for a word such as `default`."""
    if feet := re.fullmatch(r"(\d{1,3}) ?'(?: ?(\d{1,2}) ?\"?)?", text):
        return 0.3048 * int(feet[1]) + 0.0254 * int(feet[2] or 0)
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([a-z]*)", text.replace(",", "."))
    return float(match[1]) * _PER_UNIT.get(match[2], 0) if match else 0.0


def _access(tags: Tags, direction: str) -> str:
    special = bool(classes(tags) & BY_PERMISSION)
    modes = CARS if special else (*CARS, "access")
    keys = [key for mode in modes for key in (f"{mode}:{direction}", mode)]
    return _first(tags, keys) or ("no" if special else "yes")


def is_local(tags: Tags, direction: str) -> bool:
    """Whether only those may drive here who have business on the road or behind it."""
    return any(words(part) - _BARRED <= _LOCAL for part in parts(_access(tags, direction)))


def _may_drive(tags: Tags, direction: str) -> bool:
    if not _admits(_access(tags, direction)):
        return False
    for mode in CARS:
        if _admits(tags.get(f"{mode}:{direction}", "no")):  # an exception to the one-way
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
    """Whether a car cannot pass a node."""
    if "barrier" in tags and _too_tight({k: v for k, v in tags.items() if k != "width"}):
        return True
    if (access := _first(tags, [*CARS, "access"])) is not None:
        return not _admits(access)
    if "barrier" not in tags:
        return False
    if tags.get("kerb") == "raised" and tags.get("highway") != "crossing":
        return True  # at a crossing, the kerb is that of the footway
    return not words(tags["barrier"]) <= _OPEN_BARRIERS or tags.get("locked") == "yes"


def turn_rule(tags: Tags) -> str | None:
    """What a relation demands of cars: `no`, `only`, `unknown` or nothing."""
    kind, _, mode = tags.get("type", "").partition(":")
    if kind != "restriction" or mode not in ("", *CARS):
        return None
    if words(tags.get("except", "")) & {*CARS, "car"}:
        return None
    keys = [*(f"restriction:{mode}" for mode in CARS), "restriction"]
    value = _first(tags, keys) or "none"
    if value == "none" or value.endswith("_on_red"):
        return None
    rule = value.partition("_")[0]
    return rule if rule in ("no", "only") else "unknown"
