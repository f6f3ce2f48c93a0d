"""Pareto counts, tests and the summary, on rows whose answers are known by hand."""

import numpy as np
import pytest
from scipy import stats

from ccbm import InputError
from ccbm.experiment import Results, Row


def row(project, method, date, status="feasible", seed=0, collection="set", **more):
    dates = {"in_sample_delivery": date, "delivery": date, "interpolated_delivery": date, "seconds": 0.5}
    return Row(
        collection=collection, project=project, method=method, seed=seed, status=status, **dates, **more
    )


def test_pareto_counts_ties_and_splits_by_proof():
    """A tie counts for both, a run with no plan never wins, and the proofs of CS make the groups."""
    rows = [
        *(row("a", "CS", 10, "optimal"), row("a", "CRL1", 10), row("a", "DPR", 12)),
        *(row("b", "CS", 11, "optimal"), row("b", "CRL1", 12), row("b", "DPR", 12)),
        *(row("c", "CS", None, "no plan"), row("c", "CRL1", 20), row("c", "DPR", 19)),
        *(row("d", "CRL1", 5), row("d", "DPR", 6), row("unfinished", "CRL1", 5)),
    ]
    assert [count[1:] for count in Results(tuple(rows)).pareto()] == [
        ("CS optimal", 2, {"CRL1": 1, "CS": 2, "DPR": 0}),
        ("CS non-optimal", 1, {"CRL1": 0, "CS": 0, "DPR": 1}),
        ("CS not run", 1, {"CRL1": 1, "DPR": 0}),
    ]


def test_wilcoxon_has_the_exact_p_value():
    """Eight differences of one sign have p = 2 / 2**8. A tie is left out, and seeds are averaged first."""
    rows = [row(str(n), "DPR", 20, seed=seed) for n in range(9) for seed in (0, 1)]
    rows += [row(str(n), "CRL1", 20 - 2 * n * seed, seed=seed) for n in range(9) for seed in (0, 1)]
    (test,) = Results(tuple(rows)).wilcoxon()
    assert test[:7] == ("set", "all", "CRL1", "DPR", 9, 8, 0)
    assert (test.ratio, test.p) == (pytest.approx(0.8), pytest.approx(2 / 2**8))


@pytest.mark.parametrize("seed", range(5))
def test_tied_ranks_have_the_p_value_of_all_choices_of_signs(seed):
    gaps = np.random.default_rng(seed).choice([-2, -1, 1, 2, 3], 10)
    ranks = stats.rankdata(abs(gaps))
    signs = 1 - 2 * (np.arange(2**10)[:, None] >> np.arange(10) & 1)
    rows = [row(str(n), method, 9 + gap * (method == "A")) for n, gap in enumerate(gaps) for method in "AB"]
    assert Results(tuple(rows)).wilcoxon()[0].p == pytest.approx(
        (abs(signs @ ranks) >= abs(np.sign(gaps) @ ranks)).mean()
    )


def test_equal_methods_do_not_differ():
    """With nothing but ties there is no evidence, and no error."""
    rows = tuple(row(str(n), method, 7) for n in range(5) for method in ("A", "B"))
    assert [test.p for test in Results(rows).wilcoxon()] == [1]
    with pytest.raises(InputError, match="interpolated_delivery"):
        Results(rows).wilcoxon("date")


def test_the_summary_keeps_names_as_text(tmp_path):
    """Markup in a name is escaped, a failure is listed, and both figures are written."""
    name = "<b>a|b</b> $x^$"
    rows = (row("a", name, 7, curve=((1, 9), (5, 7))), row("a", "DPR", None, "failed", error="it broke"))
    Results(rows).write_summary(tmp_path / "new")
    text = (tmp_path / "new" / "summary.md").read_text()
    assert r"\<b>a\|b\</b>" in text
    assert "1 x DPR: it broke" in text
    for figure in ("run-times.png", "learning-curves.png"):
        assert (tmp_path / "new" / figure).read_bytes().startswith(b"\x89PNG")
