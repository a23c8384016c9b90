"""Reports and times in words."""

from curvseg_cli.parameters import LABEL_KINDS
from curvseg_cli.report import Report

STOPS: dict[str | None, str] = {"t_end": "reached t_end", "step_limit": "hit the step limit"}
CHOSEN = ("object", "levels", "channel", "f_min", "f_max", "min_area")  # what a preset may leave to the image


def summary(report: Report) -> str:
    """One image's result in a line."""
    found = counted(report.objects, "object")
    if report.holes:
        found += f" with {counted(report.holes, 'hole')}"
    has_curves = report.segments is not None
    size = counted(report.segments, "segment") if has_curves else counted(report.points, "vertex", "vertices")
    flow = f"{STOPS.get(report.stopped, report.stopped)} after {counted(report.steps, 'step')}, "
    return (
        f"{found}, {size}, "
        f"{'' if report.parameters.get('kind') in LABEL_KINDS else flow}"
        f"kind {report.parameters.get('kind', 'intensity')}, "
        f"preset {report.parameters['preset']}, {duration(report.cpu_seconds['total'])} CPU"
        f"{'; --colours auto keeps its colours' * report.merged_colours}"
    )


def details(report: Report) -> list[str]:
    """What -v adds to the summary."""
    names = ("min_area",) if report.parameters.get("kind") in LABEL_KINDS else CHOSEN
    found = {"level_model": report.level_model, "channel_weights": list(report.channel_weights or ())}
    shown = {name: report.parameters[name] for name in names} | {key: v for key, v in found.items() if v}
    values = (f"{name} {_value(value)}" for name, value in shown.items())
    stages = (f"{name} {duration(time)}" for name, time in report.cpu_seconds.items() if name != "total")
    return [f"{report.width} × {report.height} px, {', '.join(values)}", ", ".join(stages)]


def _value(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_value, value))
    return f"{value:.4g}" if isinstance(value, float) and abs(value) < 1e4 else str(value)


def counted(number: int | None, one: str, many: str | None = None) -> str:
    return f"{number} {one if number == 1 else many or one + 's'}"


def duration(seconds: float) -> str:
    if seconds < 0.01:
        return f"{1000 * seconds:.1f} ms"
    if seconds < 1:
        return f"{1000 * seconds:.0f} ms"
    return f"{seconds:.1f} s" if seconds < 60 else rough_duration(seconds)


def rough_duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02d} min"
    return f"{minutes} min {rest:02d} s" if minutes else f"{rest} s"
