"""GeoJSON: one feature an object."""

from curvseg_cli.regions.features import features_of
from curvseg_cli.writers.subject import Subject
from curvseg_cli.writers.text import compact_json


def render(subject: Subject) -> bytes:
    if subject.coordinates == "map":
        from curvseg_cli.writers.georeference import features_on_globe

        texts = features_on_globe(subject)
    else:
        features, plane = features_of(subject.regions), subject.picture.plane
        if plane.z > 1 or plane.t > 1:  # as QuPath has it: from 0, and in all channels
            for feature in features:
                feature["geometry"]["plane"] = {"c": -1, "z": plane.z - 1, "t": plane.t - 1}
        texts = list(map(compact_json, features))
    lines = ",".join("\n" + text for text in texts)
    return f'{{"type":"FeatureCollection","features":[{lines}\n]}}\n'.encode()
