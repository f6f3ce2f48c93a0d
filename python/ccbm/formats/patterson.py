"""Patterson files (.rcp): a stream of numbers, in which line breaks mean nothing."""

from itertools import islice

from ccbm.errors import InputError
from ccbm.formats.benchmark import Job, JobMode, check_counts, project_of, whole_number
from ccbm.formats.options import ReadOptions
from ccbm.formats.text import decode
from ccbm.model import Project, Resource


class _Numbers:
    """The numbers of a text in turn. `line` is where the last one stood."""

    def __init__(self, text: str) -> None:
        lines = enumerate(text.removesuffix("\x1a").splitlines(), 1)  # DOS marked the end of a file
        self.words = ((number, word) for number, line in lines for word in line.split())
        self.line = 1

    def take(self, count: int, what: str) -> list[int]:
        if count < 0:
            raise InputError(f"line {self.line}: the number of {what} is {count}; correct it")
        taken = []
        for line, word in islice(self.words, count):
            self.line = line
            taken.append(whole_number(word, line))
        if len(taken) < count:
            raise InputError(
                f"line {self.line}: the file ends before {what}; it seems cut short, so fetch it again"
            )
        return taken


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project of a Patterson file."""
    numbers = _Numbers(decode(data, options.file, options.encoding)[0])
    count, kinds = numbers.take(2, "the numbers of jobs and resources")
    check_counts(count, kinds)
    resources = [
        Resource(f"R{k}", capacity, place=f"line {numbers.line}")
        for k, capacity in enumerate(numbers.take(kinds, "the capacities"), 1)
    ]
    jobs = []
    for job in range(1, count + 1):
        duration, *demands, following = numbers.take(kinds + 2, f"job {job} of {count}")
        mode = JobMode(1, duration, demands, numbers.line)
        jobs.append(Job(job, [mode], numbers.take(following, f"the successors of job {job}"), mode.line))
    if extra := next(numbers.words, None):
        raise InputError(f"line {extra[0]}: more follows the last of the {count} jobs; correct the counts")
    return project_of(jobs, resources, "patterson", options)
