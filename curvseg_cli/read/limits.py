"""Limits on a file of outlines. They admit the largest result that curvseg writes."""

from curvseg_cli.errors import InputError
from curvseg_cli.units import MAX_POINTS

MAX_GEOJSON_BYTES = 500_000_000  # 50 bytes a vertex; parsing takes several times the size in memory
MAX_COORDINATE = 1e9  # px; beyond any image, and far from where areas lose their precision


def check_vertices(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"its outlines have over {MAX_POINTS:,} vertices: simplify or split them")
