import pytest

from exactmp import InputError, Polyhedron, Zone, ZoneUnion
from exactmp.plotting import plot_sets, save_figure
from exactmp.plotting.outlines import corners, outline


def length(union, window="[-9,9] [-9,9]", included=True):
    edges = outline(union, [corners(zone) for zone in union & Zone.from_box(window)])
    return sum(max(b[0] - a[0], b[1] - a[1]) for a, b, inside in edges if inside == included)


def test_the_outline_has_no_inner_edges():
    assert length(ZoneUnion(map(Zone.from_box, ["[0,2] [0,2]", "[1,3] [1,3]"]))) == 12


def test_a_tropical_segment_bends():
    assert length(Polyhedron("0 0; 3 1").zones()) == 3


def test_the_window_is_no_edge_and_strict_edges_differ():
    half = ZoneUnion([Zone("x1 < 0", 2)])
    assert (length(half), length(half, included=False)) == (0, 18)


def test_names_stay_text(tmp_path):
    figure = plot_sets(
        {r"$\broken{$": Polyhedron("ε 0; 1 ε", "0 1")}, {"_p": [[0, 0]]}, title="$_$"
    )
    save_figure(figure, tmp_path / "f.png")
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="ending"):
        save_figure(figure, tmp_path / "f.doc")
