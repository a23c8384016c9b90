"""Write every sample's image and truth, and the expected polygons of those with settings."""

import json
from collections.abc import Iterable
from pathlib import Path

import shapely
from PIL import Image

import curvseg_cli
from sample_images import catalogue
from sample_images.drawing.scenes import SCENES


def write_polygons(path: Path, polygons: Iterable[shapely.Polygon]) -> None:
    """As GeoJSON, one object a line."""
    features = ({"type": "Feature", "properties": {}, "geometry": one.__geo_interface__} for one in polygons)
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    path.write_text(f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n')


def main() -> None:
    for name, draw in SCENES.items():
        pixels, truth = draw()
        Image.fromarray(pixels).save(catalogue.image_path(name), optimize=True)
        write_polygons(catalogue.truth_path(name), shapely.get_parts(truth))
        if name in catalogue.PAPER_SAMPLES:
            result = curvseg_cli.segment(pixels, **catalogue.settings(name))
            write_polygons(catalogue.expected_path(name), result.polygons)
        print(catalogue.image_path(name))


if __name__ == "__main__":
    main()
