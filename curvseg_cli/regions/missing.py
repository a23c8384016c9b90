"""Keeping pixels without data out of the objects. The force does most of that, but passes over lone ones."""

from dataclasses import replace

import numpy as np
import shapely

from curvseg_cli.geometry.polygons import enclosed_faces, from_polygons, settled, to_polygons
from curvseg_cli.geometry.rings import Rings
from curvseg_cli.jit.arrays import Flags, Geometries, Indices
from curvseg_cli.parameters import Parameters
from curvseg_cli.raster.coverage import render
from curvseg_cli.regions.regions import Regions

LEAST_SHARE = 0.25  # of a pixel is covered when an arc or a corner of 90° or more holds its centre


def without_missing(rings: Rings, missing: Flags, parameters: Parameters, warnings: list[str]) -> Rings:
    """Settled rings with every missing pixel cut out whose centre they hold, if the ceiling allows."""
    polygons = np.array(to_polygons(rings), object)
    holders, pixels = _held_pixels(polygons, missing)
    if not len(pixels):
        return rings
    changed, firsts = np.unique(holders, return_index=True)
    cuts = np.array([shapely.union_all(group) for group in np.split(pixels, firsts[1:])])
    polygons[changed] = shapely.difference(polygons[changed], cuts)
    cut = settled(from_polygons(polygons))
    return cut if _has_room(cut.points, len(pixels), parameters, warnings) else rings


def parts_without_missing(
    regions: Regions, missing: Flags, parameters: Parameters, warnings: list[str]
) -> Regions:
    """The same for polygons that share borders. A pixel on a border is cut out of both sides."""
    polygons = np.array(regions.polygons, object)
    pixels = _held_pixels(polygons, missing)[1]
    if not len(pixels):
        return regions
    faces, parents = enclosed_faces(polygons, shapely.boundary(pixels))
    has_data = np.ones(len(faces), np.bool_)
    has_data[shapely.STRtree(faces).query(pixels, predicate="covers")[1]] = False
    order = np.flatnonzero(has_data)[np.argsort(-shapely.area(faces[has_data]), kind="stable")]
    if not _has_room(from_polygons(faces[order]).points, len(pixels), parameters, warnings):
        return regions
    labels = regions.labels and [regions.labels[parent] for parent in parents[order]]
    return replace(regions, polygons=list(faces[order]), labels=labels)


def _held_pixels(polygons: Geometries, missing: Flags) -> tuple[Indices, Geometries]:
    """The polygon that covers each missing pixel's centre, in rising order, and that pixel's square."""
    covered = np.empty(missing.shape, np.float32)
    render(from_polygons(polygons), covered)
    rows, columns = np.nonzero(missing & (covered >= LEAST_SHARE))
    centres = shapely.STRtree(np.asarray(shapely.points(columns + 0.5, rows + 0.5)))
    holders, held = centres.query(polygons, predicate="intersects")
    return holders, np.asarray(shapely.box(columns[held], rows[held], columns[held] + 1, rows[held] + 1))


def _has_room(points: int, held: int, parameters: Parameters, warnings: list[str]) -> bool:
    if parameters.fit and parameters.points is not None and points > parameters.points:
        warnings.append(f"{held} pixel(s) without data lie within objects: raise -N to cut them out")
        return False
    return True
