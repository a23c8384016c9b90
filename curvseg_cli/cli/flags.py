"""The flags of `segment`, in the sections of its help. Their values are checked in `usage`."""

from typing import Any

import click

from curvseg_cli.parameters import CHANNELS, DEFAULT_MAX_OUTLINE, DEFAULT_MAX_PIXELS, KINDS, OBJECTS, PRESETS
from curvseg_cli.units import UNIT
from curvseg_cli.writers import BY_ENDING, FORMATS

PAPER = PRESETS["paper"]


class FlagCommand(click.Command):
    """Lists its options by section."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in (SECTIONS | {"Help": self.get_params(ctx)[-1:]}).items():
            with formatter.section(title):
                formatter.write_dl(
                    list(filter(None, (one.get_help_record(ctx) for one in options))), col_max=22
                )


def _flag(
    spellings: str, metavar: str | None, effect: str, kind: type = str, **settings: Any
) -> click.Parameter:
    if metavar is None:
        return click.Option(spellings.split(), is_flag=True, help=effect, **settings)
    return click.Option(spellings.split(), metavar=metavar, type=kind, help=effect, **settings)


# fmt: off
SECTIONS = {
    "Output": [
        _flag("-o --output", "PATH",
              "The folder for the results (default curvseg-out). With one input also a file ending in "
              f"{', '.join(BY_ENDING)}, or - for standard output; then nothing else is written.",
              default="curvseg-out"),
        _flag("-f --format formats", "LIST",
              f"What to write, with commas between (default svg,geojson): {', '.join(FORMATS)}.",
              multiple=True),
        _flag("--images", "FOLDER",
              "The images that the inputs are masks of: a.jpg for a.png or a_mask.png. Outputs take their "
              "names and show and measure their pixels, and -f yolo also writes data.yaml."),
        _flag("--coordinates", "pixel|map",
              "map writes GeoJSON in longitude and latitude, from a GeoTIFF.", default="pixel"),
        _flag("--dpi", "DPI",
              "Gives SVG and DXF their physical size (default: from --pixel-size, or the file's resolution).",
              float),
        _flag("--pixel-size", "SIZE",
              "Gives tables, SVG and DXF physical units: 0.325um, or 2x3mm for width and height (default: "
              "from --dpi, or the file's OME, ImageJ or GeoTIFF metadata)."),
        _flag("--snapshots", "DT",
              "Also draw the moving curve and its vertices every DT of time, in NAME.evolution.svg.", float),
    ],
    "What to find": [
        _flag("--kind", "KIND",
              f"What the values mean: {', '.join(KINDS)}. auto takes three or more values in flat patches "
              "for labels, and anything else for intensity."),
        _flag("--classes", "FILE",
              "Names for the classes of a label image, a line of VALUE NAME for each. Others are left out."),
        _flag("--colours --colors", "auto|N|LIST",
              "Outline each flat colour of a drawing: all that it has, the N that explain it best, or these "
              "CSS names or '#RRGGBB', with commas between."),
        _flag("--background", "VALUE|COLOUR|none",
              "The label or colour that is no object (default 0, or with --colours the ground at the "
              "border). none outlines everything."),
        _flag("--like", "FOLDER",
              "Find what is outlined in these examples: images with their outlines beside them, such as "
              "a.png with a.geojson, a.labels.tif or a.mask.png."),
        _flag("--object", "WHAT",
              f"{', '.join(OBJECTS)}: whether objects are brighter or darker than their background. Or "
              "roughly their colour, as a CSS name or '#RRGGBB'."),
        _flag("--levels", "auto|full|B,O",
              "The grey values of background and object; the outline runs halfway between. auto follows "
              "uneven light, full is black and white, and 200,30 is dark ink on paper."),
        _flag("--channel", "NAME|N",
              f"Where in the image the objects show: {', '.join(CHANNELS)}, a band counted from 1, or a "
              "hyperstack's channel by its number or name."),
        _flag("--ignore", "V,...", "Values or #RRGGBB colours that mean no data, and are never object."),
        _flag("--crop", "X,Y,W,H",
              "Look only at this box: its left, top, width and height in pixels. Coordinates stay those of "
              "the whole image."),
        _flag("--drop-border", None, "Leave out objects that touch the border of the image or of --crop.",
              default=None),
        _flag("--fill-holes", None, "Objects have no holes, and what lay in a hole is part of them.",
              default=None),
        _flag("--separate", None,
              "Part nuclei, grains and particles that touch. Long or bent objects stay whole.", default=None),
        _flag("--min-area", "AREA",
              "Drop objects and fill holes under this many square pixels, or such as 20um2 (default: from "
              "the noise)."),
        _flag("--max-area", "AREA", "Leave out larger objects."),
        _flag("--start", "WHERE",
              "auto finds every object and hole. circle and frame shrink one curve from outside, and find "
              "no enclosed holes. A GeoJSON or mask file, or a folder of them matched by name, has those "
              "outlines pulled onto the edges; they keep their labels, and neighbours stay apart."),
        _flag("--page", "N|all", "The page or frame of a stack (default 1), or all those of --channel."),
    ],
    "Vertices": [
        _flag("-N --points", "N",
              "Vertices in the whole image: at most N with --fit, exactly N with --no-fit "
              f"(default: chosen from the image; paper: {PAPER['points']}).", int),
        _flag("--tolerance", "PX",
              "Save vertices by straying up to this far from the dense outline. Not with -N.", float),
        _flag("--fit/--no-fit", None,
              "Place the final vertices for least error, or keep those of the flow (paper: --no-fit).",
              default=None),
        _flag("--curves", None,
              "Write straight lines and cubic Bézier curves to SVG and DXF; -N and --tolerance then hold for "
              "these segments. The other formats get polygons that follow them.", default=None),
        _flag("--arcs", None, "As --curves, but with lines, circular arcs and circles, for cutters and CAD.",
              default=None),
        _flag("--pixel-edges", None,
              "Follow the pixels' edges exactly, stairs and all. Not with -N, --tolerance or --curves.",
              default=None),
    ],
    "The flow (velocity = curvature + force)": [
        _flag("--preset", "|".join(PRESETS),
              "The defaults: taken from each image, or the published ones. Giving --epsilon, --omega, "
              "--lambda or --t-end selects paper. Any flag overrides its preset."),
        _flag("--epsilon", "0..1",
              "0 spaces the vertices evenly; more, up to but not 1, draws them to corners "
              f"(paper: {PAPER['epsilon']:g}).",
              float),
        _flag("--omega", "RATE",
              f"How fast the spacing relaxes; 0 keeps it as it starts (paper: {PAPER['omega']:g}).", float),
        _flag("--f-min", "F",
              "The force on objects, below 0, which pushes the curve out. Nearer 0 rounds corners and "
              f"passes over specks (default: from the noise; paper: {PAPER['f_min']:g}).", float),
        _flag("--f-max", "F",
              "The force on background, above 0, which pulls the curve in. It enters gaps down to a radius "
              f"of {UNIT:g}/F px (default: from the noise; paper: {PAPER['f_max']:g}).", float),
        _flag("--lambda lambda_", "MARGIN", "More gives shorter, safer time steps (default 1).", float),
        _flag("--t-end", "T", "Stop at exactly this time, such as 0.025 (default: when at rest).", float),
    ],
    "Batches": [
        _flag("-j --jobs", "N", "Images at once (default: the usable cores).", int),
        _flag("--scheduler", "ADDRESS",
              "Run on the workers of this Dask scheduler, over a shared file system."),
        _flag("--resume", None, "Skip images whose input, parameters, outputs and version are unchanged."),
        _flag("--keep-suffix", None, "Name outputs a.png.svg, for folders with both a.png and a.jpg."),
        _flag("--overwrite", None, "Replace another image's results of the same name."),
        _flag("--strict", None, "Fail an image that gives a warning."),
        _flag("--max-pixels", "N",
              f"Refuse larger images before they are decoded (default {DEFAULT_MAX_PIXELS:,}).", float),
        _flag("--max-outline", "PX",
              "Refuse busier images, such as large halftones, before they fill the memory "
              f"(default {DEFAULT_MAX_OUTLINE:,}).", float),
    ],
    "Messages": [
        _flag("--json as_json", None, "Print each report as a line of JSON on standard output."),
        _flag("-q --quiet", None, "Print only warnings and errors."),
        _flag("-v --verbose", None, "Also print the values chosen, the time of each stage and tracebacks."),
    ],
}
# fmt: on
INPUTS = click.Argument(["inputs"], nargs=-1, required=True, metavar="INPUT...")
FLAGS = [INPUTS, *(flag for section in SECTIONS.values() for flag in section)]
