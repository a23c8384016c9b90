import gc
import random
import time

import pytest

from curvseg_cli import notices
from curvseg_cli.jit import cache, location
from curvseg_cli.jit.decorators import OPTIONS
from curvseg_cli.jit.kernel import Kernel
from curvseg_cli.stopwatch import Stopwatch
from tests.command import draw, segment


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("CURVSEG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    location.root.cache_clear()
    yield tmp_path
    location.root.cache_clear()


def double(value):
    return 2 * value


class Counter(notices.Listener):
    compilations = 0

    def compiling(self, _):
        self.compilations += 1


def compiles():
    """Whether a process that calls the kernel for the first time has to compile it."""
    counter, kernel = Counter(), Kernel(double, "f8(f8)", OPTIONS)
    token = notices.listener.set(counter)
    try:
        assert kernel(2.0) == 4.0
    finally:
        notices.listener.reset(token)
    assert counter.compilations == sum(kernel.load().stats.cache_misses.values())
    return counter.compilations == 1


def test_an_edit_to_a_callees_callee_or_to_the_settings_changes_the_folder(home, monkeypatch):
    def folder(settings):
        cache.digest_with_imports.cache_clear()
        return cache.CacheEntry(home / "top.py", "f", settings).folder

    monkeypatch.setattr(cache, "SOURCES", home)
    (home / "top.py").write_text("from curvseg_cli.middle import f\n")
    (home / "middle.py").write_text("from curvseg_cli.bottom import g\n")
    (home / "bottom.py").write_text("g = 1\n")
    first = folder("plain")
    assert folder("plain") == first != folder("bounds checked")
    (home / "bottom.py").write_text("g = 2\n")
    assert folder("plain") != first


def test_kernels_import_each_other_only_in_the_form_that_the_cache_follows():
    sources = [path for path in cache.SOURCES.rglob("*.py") if "kernels" in (path.parent.name, path.stem)]
    assert sources
    for source in sources:
        imports = [
            line for line in source.read_bytes().splitlines() if line.startswith((b"from ", b"import "))
        ]
        ours = [line for line in imports if b"curvseg_cli" in line or line.startswith(b"from .")]
        modules = [cache.IMPORTED.match(line)[1].decode().replace(".", "/") for line in ours]
        assert all((cache.SOURCES / f"{module}.py").is_file() for module in modules), source.name


@pytest.mark.parametrize("mode", [0o775, 0o757])
def test_a_folder_that_others_may_write_to_is_passed_over_with_a_warning(home, mode):
    (home / "cache").mkdir()
    (home / "cache").chmod(mode)
    run = segment(draw(home / "a.png"), "-o", home / "out", "-q")
    assert run.status == 0
    assert run.err.startswith("warning: ") and run.err.endswith(f"chmod go-w {home / 'cache'}\n")
    assert location.root() == home / "user/curvseg"
    assert location.root().stat().st_mode & 0o022 == 0


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi", "*.sha256"])
def test_a_kernel_is_compiled_once_and_again_when_one_bit_is_damaged(home, pattern):
    assert [compiles(), compiles()] == [True, False]
    (file,) = (home / "cache").rglob(pattern)
    content = bytearray(file.read_bytes())
    content[random.Random(0).randrange(len(content))] ^= 1
    file.write_bytes(content)
    assert [compiles(), compiles()] == [True, False]


def test_compiling_counts_for_no_stage(home):
    stopwatch, began = Stopwatch(), time.thread_time()
    with stopwatch.stage("work"):
        assert compiles()
    own, overhead = stopwatch.readings()["cpu_seconds"]["work"], stopwatch.overhead()
    assert 0 <= own < overhead.compiling
    assert own + overhead.loading + overhead.compiling == pytest.approx(time.thread_time() - began, rel=0.2)


def test_a_lock_that_is_never_lifted_only_delays(home, monkeypatch):
    monkeypatch.setattr("curvseg_cli.jit.kernel.PATIENCE_SECONDS", 0.05)
    with Kernel(double, "f8(f8)", OPTIONS)._entry().locked(0) as is_held:
        assert is_held
        assert compiles()


def triple(value):
    return 3 * value


def negate(value):
    return -value


def test_while_another_process_compiles_a_kernel_the_common_ones_are_compiled(home, monkeypatch):
    wanted, rare = Kernel(double, "f8(f8)", OPTIONS), Kernel(negate, "f8(f8)", OPTIONS)
    common = Kernel(triple, "f8(f8)", OPTIONS, is_common=True)
    monkeypatch.setattr("curvseg_cli.jit.kernel.imported_kernels", [rare, wanted, common])
    monkeypatch.setattr("curvseg_cli.jit.kernel.PATIENCE_SECONDS", 0.0)
    with wanted._entry().locked(0.0):
        assert wanted(2.0) == 4.0
    assert common._entry().is_intact() and not rare._entry().is_intact()
    assert gc.isenabled()


def test_a_kernel_that_is_free_is_all_that_its_caller_compiles(home, monkeypatch):
    wanted, common = Kernel(double, "f8(f8)", OPTIONS), Kernel(triple, "f8(f8)", OPTIONS, is_common=True)
    monkeypatch.setattr("curvseg_cli.jit.kernel.imported_kernels", [wanted, common])
    assert wanted(2.0) == 4.0
    assert not common._entry().is_intact()
