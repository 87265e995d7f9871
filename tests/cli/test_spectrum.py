import pytest

PLACES = """
inputs = ["u"]
outputs = ["z"]
place = [
  {from = "u", to = "a"}, {from = "a", to = "b", time = "[1,3]"},
  {from = "b", to = "a", tokens = 2, time = 4}, {from = "b", to = "z", time = "[0,1]"},
]
"""


def test_matrix(cli):
    found = cli("spectrum", "a.txt", "--json", a_txt="2 5\n3 3\n").json
    assert [found[key] for key in ("eigenvalue", "cyclicity", "transient")] == ["4", 2, 2]
    assert (found["eigenvectors"], found["cycle_time"]) == ([["0", "-1"]], ["4", "4"])
    assert "Paris" in cli("spectrum", "thesis-example-1.14").out


def test_two_rates(cli):
    assert "never become periodic" in cli("spectrum", "a.txt", a_txt="1 ε; 0 2").out
    found = cli("spectrum", "a.txt", "--json").json
    assert (found["transient"], found["cycle_time"], found["eigenvalues"]) == (
        None,
        ["1", "2"],
        ["2"],
    )


def test_graph_file(cli):
    found = cli(
        "spectrum", "g.d", "--json", g_d="c two nodes\np g 2 2\na 1 2 3 1\na 2 1 5 2\n"
    ).json
    assert (found["eigenvalue"], found["cycle_mean"], found["cyclicity"]) == ("8/3", "4", 3)


def test_intervals_give_bounds(cli):
    assert cli("spectrum", "a.txt", "--json", a_txt="[2,3] [5,6]; 3 3").json["eigenvalue"] == [
        "4",
        "9/2",
    ]
    assert "from 2.5 to 3.5" in cli("spectrum", "m.toml", m_toml=PLACES).out


@pytest.mark.parametrize("command", ["expect", "simulate --steps 3", "filter"])
def test_every_command_takes_places(cli, command):
    assert cli(*command.split(), "m.toml", "--json", m_toml=PLACES).status == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 2 3; 4 5 6", "2×3"),
        ("", "no row"),
        ("p g 2 2\na 1 3 1 1", "line 2: the target is '3'"),
        ("p g 2 2\na 1 2 1 1", "announces 2 arcs"),
        ("p g 1 1\na 1 1 1 0", "holds no token"),
        ('[[place]]\nfrom = "a"\nto = "a"\ntokens = 1000000000', "place 1: tokens"),
        ('[[place]]\nfrom = "a"\nto = "a"\ntoken = 1', "did you mean 'tokens'"),
    ],
)
def test_bad_files(cli, text, words):
    result = cli("spectrum", "a.txt", a_txt=text)
    assert result.status == 2 and words in result.err
