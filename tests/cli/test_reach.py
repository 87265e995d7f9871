import pytest


@pytest.mark.parametrize("method", ["polyhedra", "zones", "box", "bounds"])
def test_impossible_data_are_a_result(cli, method):
    arguments = ["reach", "thesis-example-3.3", "d.csv", "--method", method]
    result = cli(*arguments, "--json", d_csv='z1\n"[6,7]"\n99\n5\n')
    assert result.status == 1 and [step["empty"] for step in result.json["steps"]] == [False, True]
    assert (
        "event 2: z1 is 99, but its possible range is [6, 13]"
        in cli(*arguments, "--plot", "f.png").out
    )


def test_prediction(cli):
    steps = cli("reach", "thesis-example-2.1", "--steps", 2, "--json").json["steps"]
    assert (steps[1]["lower"], steps[1]["upper"]) == (["9", "8"], ["11", "10"]) and steps[0][
        "vertices"
    ]


def test_smoothing_and_witness(cli, tmp_path):
    files = {"m_toml": 'A = "[1,3]"\nC = "0"', "d_csv": "k,z1\n1,\n2,6"}
    arguments = ["reach", "m.toml", "d.csv", "--method", "bounds", "--smooth", "--witness"]
    result = cli(*arguments, "--json", "--plot", "f.svg", **files).json
    assert result["steps"][0]["lower"] == ["3"] and result["witness"]["delays"][0]["A"] == [["3"]]
    assert (tmp_path / "f.svg").exists() and "explains the data" in cli(*arguments).out
    assert cli("reach", "m.toml", "--smooth").status == 2
