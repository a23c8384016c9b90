"""Which objects stay, and what they hold: --drop-border, --fill-holes and --max-area."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from curvseg_cli.edit.overlay import inner_points
from curvseg_cli.geometry.edges import best_of_each
from curvseg_cli.geometry.partition import Partition
from curvseg_cli.jit.arrays import Flags
from curvseg_cli.remarks import Remark


class Selection(NamedTuple):
    drop_border: bool
    fill_holes: bool
    max_area: float | None  # px²


def kept(partition: Partition, selection: Selection) -> tuple[Partition, list[Remark]]:
    """The map of the objects that are `selected`."""
    chosen, remarks = selected(partition, selection)
    return chosen if chosen is partition else chosen.merged(), remarks


def selected(partition: Partition, selection: Selection) -> tuple[Partition, list[Remark]]:
    """With the same borders. Dropping comes first, so that a frame does not take all that it holds along."""
    if not (any(selection) and partition.has_objects):
        return partition, []
    partition = partition.in_pieces()
    if selection.drop_border:
        partition = without(partition, on_border(partition))
        if not partition.has_objects:
            return partition, [Remark("every object touches the border, so --drop-border left none")]
    if selection.max_area:
        partition = without(partition, _too_large(partition, selection.max_area))
    if selection.fill_holes and partition.has_objects:
        partition = filled(partition.in_pieces())
        if selection.max_area:
            partition = without(partition, _too_large(partition, selection.max_area))
    return partition, []


def _too_large(partition: Partition, max_area: float) -> Flags:
    """An instance counts with all its pieces."""
    areas = partition.areas().clip(0)  # which is negative for what is no object
    if partition.instances and partition.labels is not None:
        instances = np.unique(partition.labels[: len(areas)], return_inverse=True)[1]
        areas = np.bincount(instances, areas)[instances].astype(np.float64)
    return areas > max_area


def without(partition: Partition, dropped: Flags) -> Partition:
    """The map without the objects that are flagged."""
    return replace(partition, objects=np.where(dropped[partition.objects], 0, partition.objects))


def on_border(partition: Partition) -> Flags:
    """Which objects reach the image's border, or are pieces of an instance that does."""
    chains, reaching = partition.borders, np.zeros(partition.objects.max() + 1, np.bool_)
    outermost = (np.minimum(chains.x, chains.y) <= 0) | (chains.x >= partition.width)
    touching = chains.total(outermost | (chains.y >= partition.height)) > 0
    reaching[partition.objects[chains.left[touching]]] = True
    reaching[partition.objects[chains.right[touching]]] = True
    if partition.instances and partition.labels is not None:
        return np.isin(partition.labels, partition.labels[1:][reaching[1:]])
    return reaching


def filled(partition: Partition, spared: Flags | None = None) -> Partition:
    """Each object but the `spared` takes all that lies in its holes. The map must be `in_pieces`."""
    polygons = partition.polygons()
    holed = shapely.get_num_interior_rings(polygons) > 0
    (chosen,) = (holed if spared is None else holed & ~spared[1:]).nonzero()
    if not len(chosen):
        return partition
    shells = np.asarray(shapely.polygons(shapely.get_exterior_ring(polygons[chosen])))
    points, regions = inner_points(partition.borders)
    holders, held = shapely.STRtree(points).query(shells, predicate="contains")
    outermost, objects = best_of_each(held, shapely.area(shells)[holders]), partition.objects.copy()
    objects[regions[held[outermost]]] = chosen[holders[outermost]] + 1
    return replace(partition, objects=objects)
