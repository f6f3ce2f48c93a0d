import json

from ccbm.cli.app import run


def test_a_pattern_that_no_shell_expanded_names_its_files(tmp_path, monkeypatch, capsys):
    """A file whose own name looks like a pattern is still that file."""
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv", "[ab].tsv", "a.tsv"):
        (tmp_path / name).write_text(f"id,duration\n{name},3\n")

    def ids(pattern):
        assert run(["plan", pattern, "--method", "rule", "--json"]) == 0
        return [row["id"] for row in json.loads(capsys.readouterr().out)["activities"]]

    assert (ids("*.csv"), ids("[ab].tsv")) == (["a.csv", "b.csv"], ["[ab].tsv"])
    assert run(["plan", "*.xlsx"]) == 2
