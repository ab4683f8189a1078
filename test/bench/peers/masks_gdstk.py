"""Measures Littrow's GDSII files with gdstk, and writes one for Littrow to read. Lengths are in nm."""

import json
import sys

import gdstk
import numpy as np

PRECISION = 1e-6


def area(polygons):
    return sum(polygon.area() for polygon in polygons)


def shares(polygons, vectors, pixels):
    """The covered share of each pixel of the cell around the origin."""
    a, b = np.array(vectors, float)
    steps = np.array([a / pixels[0], b / pixels[1]])

    def share(x, y):
        pixel = gdstk.Polygon(np.array([[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]) @ steps - (a + b) / 2)
        return area(gdstk.boolean(polygons, pixel, "and", PRECISION)) / pixel.area()

    return [[share(x, y) for y in range(pixels[1])] for x in range(pixels[0])]


def measure(path, vectors, pixels):
    (top,) = gdstk.read_gds(path, unit=1e-9).top_level()
    polygons = top.get_polygons()
    return {
        "units": gdstk.gds_units(path),
        "drawn": area(polygons),
        "united": area(gdstk.boolean(polygons, [], "or", PRECISION)),
        "shares": shares(polygons, vectors, pixels),
    }


def write(path, vectors, pixels):
    library = gdstk.Library(unit=1e-9, precision=1e-12)
    part, group, top = (library.new_cell(name) for name in ("PART", "GROUP", "TOP"))
    part.add(gdstk.Polygon([(0, 0), (90, 0), (90, 20), (25, 30), (20, 60), (0, 60)], layer=3), gdstk.Label("a", (0, 0)))
    part.add(gdstk.ellipse((60, 40), 35, inner_radius=20, tolerance=0.1, layer=3), gdstk.rectangle((0, 0), (99, 99)))
    group.add(gdstk.Reference(part, (10, -20), rotation=0.4, magnification=1.3, x_reflection=True))
    group.add(gdstk.Reference(part, (-150, 40), rotation=np.pi / 2, columns=3, rows=2, spacing=(70, 110)))
    top.add(gdstk.Reference(group, (-90, 30), rotation=-2, x_reflection=True, columns=2, rows=2, spacing=(200, 150)))
    top.add(gdstk.Reference(group, (200, -150), magnification=0.7))
    library.write_gds(path)
    (top,) = gdstk.read_gds(path, unit=1e-9).top_level()
    return {"shares": shares(top.get_polygons(layer=3, datatype=0), vectors, pixels)}


for job in json.load(sys.stdin):
    action = write if job.pop("write", False) else measure
    print(json.dumps(action(**job)))
