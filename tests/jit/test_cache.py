import pytest

from curvseg_cli.jit import cache
from curvseg_cli.jit import decorators as jit


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("CURVSEG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    cache.root.cache_clear()
    yield tmp_path
    cache.root.cache_clear()


def double(value):
    return 2 * value


def test_an_edit_to_a_callees_callee_or_to_the_settings_changes_the_folder(home, monkeypatch):
    monkeypatch.setattr(cache, "SOURCES", home)
    (home / "top.py").write_text("from curvseg_cli.middle import f\n")
    (home / "middle.py").write_text("from curvseg_cli.bottom import g\n")
    (home / "bottom.py").write_text("g = 1\n")
    first = cache.folder_for(home / "top.py", "plain")
    assert cache.folder_for(home / "top.py", "plain") == first
    assert cache.folder_for(home / "top.py", "bounds checked") != first
    (home / "bottom.py").write_text("g = 2\n")
    assert cache.folder_for(home / "top.py", "plain") != first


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


def test_a_folder_that_others_may_write_to_is_passed_over(home):
    (home / "cache").mkdir()
    (home / "cache").chmod(0o777)
    assert cache.root() != home / "cache"
    assert cache.root().stat().st_mode & 0o022 == 0


def test_a_kernel_is_compiled_once_and_again_when_its_files_are_damaged(home, monkeypatch):
    def compiles():
        announced, entry = [], jit.Kernel(double, "f8(f8)", False)
        monkeypatch.setattr(jit, "_kernels", [entry])
        jit.load_kernels(lambda: announced.append(True))
        assert entry(2.0) == 4.0
        return len(announced)

    assert [compiles(), compiles()] == [1, 0]
    for file in (home / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:50])
    assert [compiles(), compiles(), compiles()] == [1, 1, 0]
