"""What an experiment found."""

from dataclasses import dataclass
from pathlib import Path

from ccbm.errors import InputError
from ccbm.experiment import statistics, store
from ccbm.experiment.row import Row
from ccbm.experiment.statistics import MEASURES, Count, PairTest
from ccbm.experiment.summary import summary
from ccbm.files import PathLike, write_atomically
from ccbm.model.frames import Tabular
from ccbm.text.words import counted

_FIGURES = "\n## Figures\n\n![Run times](run-times.png)\n\n![Learning curves](learning-curves.png)\n"


@dataclass(frozen=True, repr=False)
class Results(Tabular):
    """The `rows` of an experiment, and their statistics.

    Examples
    --------
    >>> dates = {"CRL1": 17, "DPR": 19}
    >>> rows = [Row(collection="j10", project="a", method=m, seed=0, delivery=d) for m, d in dates.items()]
    >>> Results(tuple(rows)).pareto()
    [Count(collection='j10', group='all', cases=1, shortest={'CRL1': 1, 'DPR': 0})]
    """

    _MAIN_TABLE = "rows"

    rows: tuple[Row, ...]

    def __repr__(self) -> str:
        return f"<Results of {counted(len(self.rows), 'run')}: {', '.join(statistics.methods_of(self.rows))}>"

    def pareto(self, measure: str = "delivery") -> list[Count]:
        """How often each method gave the shortest delivery, as in the paper's Table 11.

        A collection is split by whether CS proved its optimum, or else DS, or else "exact".
        `measure` is "in_sample_delivery", "delivery" or "interpolated_delivery".
        """
        return statistics.pareto(self.rows, _checked(measure))

    def wilcoxon(self, measure: str = "interpolated_delivery") -> list[PairTest]:
        """A signed-rank test of every pair of methods, in each collection and in its two groups."""
        return statistics.wilcoxon(self.rows, _checked(measure))

    def summary(self, groups: bool = False) -> str:
        """The tables as Markdown. With `groups`, the tests are also given within each group."""
        return summary(self.rows, groups)

    def write_summary(self, folder: PathLike) -> None:
        """Write summary.md, run-times.png and learning-curves.png into a folder, which is made if need be."""
        from ccbm.experiment import figures

        text = self.summary(groups=True)
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"the folder cannot be made: {error.strerror}; choose another", str(folder)
            ) from None
        write_atomically(Path(folder, "summary.md"), f"# Experiment\n\n{text}{_FIGURES}")
        for name, plot in (
            ("run-times", figures.plot_run_times),
            ("learning-curves", figures.plot_learning_curves),
        ):
            write_atomically(Path(folder, f"{name}.png"), figures.panels(self.rows, plot))


def load(path: PathLike) -> Results:
    """Read the results file of an experiment, finished or not.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from ccbm.experiment import generate, run
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = run(generate(5), "DPR", output=(file := pathlib.Path(folder, "results.csv")))
    ...     load(file)
    <Results of 1 run: DPR>
    """
    return Results(tuple(store.read_rows(path)))


def _checked(measure: str) -> str:
    if measure not in MEASURES:
        raise InputError(f'the measure "{measure}" is not known; use one of {", ".join(MEASURES)}')
    return measure
