import pytest

from curvseg_cli.errors import InputError
from curvseg_cli.read.classes import read_classes

CLASSES = [(7, False, "red cell"), (0xFF00AA, True, "Größe"), (2, False, "3D print")]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "classes").write_bytes(text.encode(encoding))
    return read_classes(tmp_path / "classes")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        "7 red cell\n#FF00AA Größe\n2 3D print",
        "# my classes\r\n\r\n  7\tred  cell \r\n#ff00aa\xa0Größe\r\n02 3D print\r\n\r\n",
        'Value;Name\r"7";"red cell";\r#ff00aa;Größe;\r2.0;3D print;\r;;\r',
        "7: red cell\n#ff00aa = Größe\n2, '3D print'\n",
    ],
)
def test_every_way_to_type_it_gives_the_same_classes(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == CLASSES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n# nothing\n", "names no class"),
        ("cell\nnucleus\n", "line 1 must be"),
        ("1 cell\n2\n", "line 2 must be"),
        ("-1 void", "line 1 must be"),
        ("1.5 cell", "line 1 must be"),
        ("1 cell\n#ff00a road", "line 2 must be"),
        ("1 cell\n#ff00zz road", "line 2 must be"),
        ("1 cell\n#N/A,road", "line 2 must be"),
        ("128 64 128 road", "line 1 must be"),
        ("1 cell\n1 nucleus", "line 2 repeats the value of 'cell'"),
        ("1 cell\n2 Größe", "line 2 is not UTF-8"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"--classes .*{cause}"):
        read(tmp_path, text, "cp1252")


@pytest.mark.parametrize(
    "line",
    [
        *("1,road,#ff0000", "1 - road", "1\troad\t255\t0\t0", "1 road 255 0 0", "1, road, 255, 0, 0, 255"),
        *("1 – road", "1. road", "1) road", "1 -> road", '"1","road","#ff0000"', "1;road;paved ways"),
        *("1,#ff0000,road", "1: road (255, 0, 0)", "id,name,r,g,b\n1,road,255,0,0", "1,road,paved,7"),
    ],
)
def test_what_stands_beside_a_name_is_no_part_of_it(tmp_path, line):
    assert read(tmp_path, line) == [(1, False, "road")]


@pytest.mark.parametrize(
    "name", ["bed, bunk", "route 66", "semi-urban", "-ve", "children's room", "10 m band"]
)
@pytest.mark.parametrize("form", ["1 {}", "1,{}", "1\t{}\t0\t0\t9", '1,"{}",#00ff00'])
def test_a_name_keeps_its_own_marks_and_numbers(tmp_path, name, form):
    assert read(tmp_path, form.format(name)) == [(1, False, name)]
