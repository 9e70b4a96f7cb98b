"""Small written maps. Node `10 * row + column` lies on a grid of about 111 m."""

from vrpsa_cli.instances.stop_lists.stops import Layout, read_stop_days

BLOCK = 111.195
RING = [([11, 12, 13], "highway=primary"), ([13, 23, 33, 32, 31, 21, 11], "highway=residential")]
STOPS = "id,lat,lon,demand\nD,0.001,0.001,\n007,0.0031,0.0025,1\n=1+1,0.002,0.003,1\n"
CONFIG = "name: town\nnetwork: town.osm\nstops: stops.csv\ndepot: D\ncapacity: 5\n"
CONFIG += "fleet_av: 1\nfleet_hdv: 1\nhorizon: 45min\nbudget: 1\n"


def _tags(tags):
    pairs = (tag.split("=") for tag in tags.split(",") if tag)
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs)


def osm(ways, missing=(), node_tags=None, relations=()):
    """Ways count from 1. A relation is its tags, and its members as `(type, ref, role)`."""
    parts = []
    for node in sorted({node for refs, _ in ways for node in refs} - set(missing)):
        place = f'lat="{abs(node) // 10 / 1000}" lon="{abs(node) % 10 / 1000}"'
        parts.append(f'<node id="{node}" {place}>{_tags((node_tags or {}).get(node, ""))}</node>')
    for number, (refs, tags) in enumerate(ways, 1):
        body = "".join(f'<nd ref="{node}"/>' for node in refs)
        parts.append(f'<way id="{number}">{body}{_tags(tags)}</way>')
    for number, (tags, members) in enumerate(relations, 1):
        body = "".join(
            f'<member type="{t}" ref="{ref}" role="{role}"/>' for t, ref, role in members
        )
        parts.append(f'<relation id="{number}">{body}{_tags(tags)}</relation>')
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">'
    return "\n".join([head, *parts, "</osm>\n"])


def read_stops(path, layout=None):
    """Those of a list of one day."""
    [stops] = read_stop_days(path, layout or Layout()).values()
    return stops
