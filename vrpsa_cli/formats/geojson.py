"""GeoJSON: an area in; a plan, or some roads, out."""

import logging
import math
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.dispatch import clock, vehicle_names
from vrpsa_cli.formats.files import naming, write_atomically
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import HDV, RELOAD, Customer, Instance
from vrpsa_cli.problem.network import Point
from vrpsa_cli.problem.plan import unserved
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.staff import assign_controllers
from vrpsa_cli.runtime.arrays import Floats, Indices

Polygon = list[Floats]  # the outline, then any holes


def read_area(path: Path) -> list[Polygon]:
    with naming(path):
        document = json_file.read_json(path)
        try:
            drawn = [[ring for ring in p if ring] for p in _polygons(document) if p and p[0]]
            polygons = [[np.array(ring, dtype=float)[:, :2] for ring in p] for p in drawn]
        except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError):
            raise InputError("this is not valid GeoJSON") from None
        if not polygons:
            raise InputError("there is no Polygon or MultiPolygon")
        for ring in (ring for polygon in polygons for ring in polygon):
            if ring.ndim != 2 or ring.shape[1] != 2 or not (np.abs(ring) <= (180, 90)).all():
                raise InputError("coordinates must be longitude and latitude in degrees")
    return polygons


def _polygons(item: Any) -> list[Any]:
    if item["type"] in ("Polygon", "MultiPolygon"):
        return [item["coordinates"]] if item["type"] == "Polygon" else list(item["coordinates"])
    if item["type"].endswith(("Point", "LineString")):
        logging.getLogger("vrpsa").warning(
            "Warning: a %s is no area; it is left out.", item["type"]
        )
    parts = [*item.get("features", []), *item.get("geometries", []), item.get("geometry")]
    return [polygon for part in parts if part for polygon in _polygons(part)]


def require_geographic(instance: Instance) -> None:
    if not instance.network.is_map:
        raise InputError(f"{instance.name}: GeoJSON needs an instance that was built from streets")


def write_geojson(path: Path, instance: Instance, result: Result) -> None:
    require_geographic(instance)
    net, names, plan = instance.network, vehicle_names(result), result_plan(instance, result)
    depot = net.xy[instance.depot].tolist()

    def line(edges: Indices) -> list[Any]:
        first = net.shape(edges[0])[:1] if len(edges) else [depot, depot]
        return [*first, *(point for edge in edges for point in net.shape(edge)[1:])]

    def when(**times: float) -> dict[str, Any]:
        shown: dict[str, Any] = {key: float(time) for key, time in times.items()}
        if instance.day_start is not None:
            shown |= {f"{key}_clock": clock(instance, time) for key, time in times.items()}
        return shown

    def stop_at(customer: Customer, **facts: Any) -> dict[str, Any]:
        facts |= {"id": customer.id, "demand": customer.demand}
        for key in ("service_time", "needs_person", "note", "unserved_cost", "required"):
            if value := getattr(customer, key):
                facts[key] = value
        ends = zip(("earliest", "latest"), customer.window or ())
        facts |= when(**{name: time for name, time in ends if math.isfinite(time)})
        return _feature("Point", net.xy[customer.node].tolist(), **facts)

    features = [_feature("Point", depot, kind="depot")]
    for name, route in zip(names, plan):
        span = when(start=route.times[0], end=route.leaves[-1])
        features.append(
            _feature("LineString", line(route.edges), kind="route", vehicle=name, **span)
        )
        order = count(1)
        for stop, time in zip(route.stops, route.starts):
            visit = when(time=time) | {"vehicle": name}
            if stop == RELOAD:
                features.append(_feature("Point", depot, kind="reload", **visit))
            else:
                customer = instance.customers[stop - 1]
                features.append(stop_at(customer, kind="stop", order=next(order), **visit))
        if route.rest:
            place = net.xy[instance.stops[route.stops[route.rest.after - 1]]].tolist()
            span = when(start=route.rest.start, end=route.rest.start + instance.breaks[HDV].length)
            features.append(_feature("Point", place, kind="break", vehicle=name, **span))
    for stop in unserved(instance, plan):
        features.append(stop_at(instance.customers[stop - 1], kind="unserved"))
    for task in assign_controllers(instance, plan):
        span = {"vehicle": names[task.route - 1], **when(start=task.start, end=task.end)}
        points = line(plan[task.route - 1].edges[task.first : task.last])
        features.append(
            _feature("LineString", points, kind="control", controller=task.controller, **span)
        )
    _write(path, instance, features)


def write_roads(
    path: Path, instance: Instance, roads: list[dict[str, Any]], shapes: list[list[list[Point]]]
) -> None:
    """Each road has its properties, its place in the order, and its lines."""
    numbered = enumerate(zip(roads, shapes), 1)
    features = [
        _feature("MultiLineString", lines, order=n, **road) for n, (road, lines) in numbered
    ]
    _write(path, instance, features)


def _write(path: Path, instance: Instance, features: list[dict[str, Any]]) -> None:
    document = {"type": "FeatureCollection", "attribution": instance.source.get("credit", "")}
    write_atomically(path, json_file.dump(document | {"features": features}))


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
