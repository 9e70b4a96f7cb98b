import pytest

from tests.instances.streets.towns import CONFIG, RING, STOPS, osm
from vrpsa_cli import read_instance


@pytest.fixture
def town(write):
    def town(ways=RING, stops=STOPS, more="av_enabled: {classes: primary}", **extras):
        write("town.osm", osm(ways, **extras))
        write("stops.csv", stops)
        return write("town.yaml", CONFIG + more)

    return town


@pytest.fixture
def build(town, vrpsa):
    def build(*arguments, **settings):
        vrpsa("build-instances", town(*arguments, **settings))
        return read_instance("town")

    return build
