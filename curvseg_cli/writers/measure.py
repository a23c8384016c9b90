"""What the gallery takes from measure/."""

from curvseg_cli.measure.shapes import equivalent_diameters as equivalent_diameters
from curvseg_cli.measure.shapes import pixel_size as pixel_size
