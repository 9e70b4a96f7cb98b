"""What OpenStreetMap's tags say about driving on a way."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]
_MAIN = {"motorway": 100, "trunk": 80, "primary": 50, "secondary": 50, "tertiary": 40}
# The drivable classes, with the km/h that stands in for a missing `maxspeed`.
SPEEDS: dict[str, float] = {
    **_MAIN,
    **{f"{name}_link": min(speed, 50) for name, speed in _MAIN.items()},
    **{"unclassified": 30, "residential": 30, "road": 30, "service": 15, "living_street": 10},
}
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_BARRED = {
    "no",
    "private",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "psv",
    "bus",
    "permit",
}
_KM_PER = {"mph": 1.609344, "knots": 1.852}


def drivable(tags: Tags) -> bool:
    access = next((tags[key] for key in _ACCESS_KEYS if key in tags), "yes")
    return (
        tags.get("highway") in SPEEDS
        and tags.get("area") != "yes"
        and tags.get("service") != "emergency_access"
        and tags.get("oneway") != "reversible"
        and not {word.strip() for word in access.split(";")} <= _BARRED
    )


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether the way may be driven along its nodes, and against them."""
    oneway = tags.get("oneway")
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway in ("no", "false", "0", "alternating"):
        return True, True
    implied = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    return True, not (implied or oneway in ("yes", "true", "1"))


def speed(tags: Tags, direction: str, defaults: Mapping[str, float]) -> float:
    """km/h, `forward` or `backward`. Of several limits the lowest counts."""
    limits = []
    for part in re.split(r"[;|]", tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", "")):
        match = re.fullmatch(
            r"(\d{1,3}(?:\.\d+)?)\s*(mph|knots|km/h|kmh|kph)?", part.strip().lower()
        )
        if match and float(match[1]) > 0:
            limits.append(float(match[1]) * _KM_PER.get(match[2], 1.0))
    return min(limits, default=defaults[tags["highway"]])
