"""How many cores and how much memory this process may use, inside a container too.

By hand: neither the standard library nor psutil looks at control groups.
"""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path("/")
FALLBACK_MEMORY = 4 << 30  # bytes, where the system does not say: a small laptop's


def usable_cores(root: Path = ROOT) -> int:
    """The cores that this process may run on, or fewer if a control group's quota pays for fewer."""
    cores = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _control_groups(root, "cpu"):
        share = _numbers(group / "cpu.max")
        share = share or _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        if len(share) == 2 and min(share) > 0:
            cores.append(math.ceil(share[0] / share[1]))
    return min(cores)


def usable_memory(root: Path = ROOT) -> int:
    """The bytes that are free now, or fewer if a control group allows fewer."""
    free = re.search(r"^MemAvailable:\s*(\d+) kB", _text(root / "proc/meminfo"), re.MULTILINE)
    limits = [int(free[1]) * 1024 if free else _half_of_all_memory()]
    for group in _control_groups(root, "memory"):
        limits += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
    return min(limits)


def _half_of_all_memory() -> int:
    with contextlib.suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    return FALLBACK_MEMORY


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all above it, in version 1 and 2 of the hierarchy."""
    memberships = re.findall(r"^\d+:(.*?):/(.*)$", _text(root / "proc/self/cgroup"), re.MULTILINE)
    for controllers, place in memberships:
        if not controllers or controller in controllers.split(","):
            top = root / "sys/fs/cgroup" / (controller if controllers else "")
            yield from (top / level for level in (Path(place), *Path(place).parents))


def _numbers(path: Path) -> list[int]:
    """The numbers in a file, if it is there. Where there is no limit, it says "max" in the place of one."""
    return [int(word) for word in re.findall(r"-?\d+", _text(path))]


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text(errors="replace")
    return ""
