"""GeoJSON: one feature an object."""

import json

from curvseg_cli.writers.subject import Subject

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def render(subject: Subject) -> bytes:
    features = subject.result.__geo_interface__["features"]
    lines = ",".join("\n" + _encode(feature) for feature in features)
    return f'{{"type":"FeatureCollection","features":[{lines}\n]}}\n'.encode()
