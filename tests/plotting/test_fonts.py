import warnings

from exactmp.plotting.figures import new_figure, save_figure


def warnings_on_drawing(name, path):
    figure, (panel,) = new_figure(2, 1)
    panel.set_yticks([0], [name])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        save_figure(figure, path)
    return [str(warning.message) for warning in caught]


def test_another_font_supplies_a_letter_that_the_usual_one_lacks(tmp_path):
    # Matplotlib's own STIX fonts have this letter, and DejaVu Sans has not.
    assert warnings_on_drawing("\N{MATHEMATICAL SCRIPT CAPITAL A}", tmp_path / "a.png") == []


def test_letters_that_no_font_has_get_one_note(tmp_path):
    (note,) = warnings_on_drawing("\U0003134a\U00031349", tmp_path / "a.png")
    assert "no installed font has the letters" in note
