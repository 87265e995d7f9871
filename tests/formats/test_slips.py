import openpyxl
import pytest

from exactmp import InputError, InputWarning, Model, read_events, read_model, write_model
from exactmp.formats import spreadsheets


def test_swapped_arguments_of_write_model(tmp_path):
    with pytest.raises(InputError, match=r"write_model\(model, path\)"):
        write_model(tmp_path / "model.toml", Model("1"))


@pytest.mark.parametrize(("name", "encoding"), [("旋盤", "cp932"), ("станок", "cp1251")])
def test_names_in_another_code_page_get_a_note(tmp_path, name, encoding):
    (path := tmp_path / "model.toml").write_text(f'A = "1"\nstates = ["{name}"]', encoding)
    with pytest.warns(InputWarning, match="not in UTF-8"):
        read_model(path)


def test_a_code_page_that_breaks_the_syntax_is_named_as_the_cause(tmp_path):
    (path := tmp_path / "model.toml").write_text('A = "1"\nname = "予定表"', "cp932")
    with pytest.warns(InputWarning), pytest.raises(InputError, match="save it as UTF-8"):
        read_model(path)


def test_an_infinite_input_is_not_advised_to_be_empty(tmp_path):
    (path := tmp_path / "log.csv").write_text("z1,u1\n3,inf\n")
    with pytest.raises(InputError, match=r"give a finite time, or ε$"):
        read_events(path)


def test_too_many_cells_are_refused_before_they_are_read(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(list(range(11)))
    book.save(path := tmp_path / "wide.xlsx")
    monkeypatch.setattr(spreadsheets, "MAX_CELLS", 10)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(InputError, match="limited to 10 cells"):
        read_events(path)
