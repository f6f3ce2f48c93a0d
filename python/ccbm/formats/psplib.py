"""PSPLIB (.sm, .mm) and MMLIB files. They differ in their headers and in tabs for spaces."""

import re

from ccbm.errors import InputError
from ccbm.formats.benchmark import Job, JobMode, check_counts, project_of, whole_number
from ccbm.formats.options import ReadOptions
from ccbm.formats.text import decode
from ccbm.model import Project, Resource

Row = tuple[int, list[int]]
"""The number of a line, and the numbers on it."""

_SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCE AVAILABILITIES")
_CUT_SHORT = "the file seems cut short, so fetch it again"


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project of a PSPLIB or MMLIB file."""
    text, _ = decode(data, options.file, options.encoding)
    header, (relations, requests, availabilities) = _sections(text)
    count = _announced(header, r"jobs", "jobs")
    renewable = _announced(header, r"-\s*renewable", "renewable resources")
    budgets = _announced(header, r"-\s*non-?renewable", "nonrenewable resources", 0)
    if _announced(header, r"-\s*doubly", "doubly constrained resources", 0):
        raise InputError("doubly constrained resources are not read; state each as renewable and as a budget")
    check_counts(count, renewable + budgets)
    names = [f"R{k + 1}" for k in range(renewable)] + [f"N{k + 1}" for k in range(budgets)]
    line, capacities = availabilities[0] if availabilities else (text.count("\n") + 1, [])
    if len(capacities) != len(names) or len(availabilities) > 1:
        found = sum(len(row) for _, row in availabilities)
        cure = _CUT_SHORT if found < len(names) else "give them on one line, one for each"
        raise InputError(f"line {line}: {found} availabilities for {len(names)} resources; {cure}")
    # Nothing else shows that the last number is whole.
    if text[-1].isdigit():
        raise InputError(f"line {line}: the closing line of stars is missing; {_CUT_SHORT}, or add that line")
    if len(relations) != count:
        raise InputError(f"{count} jobs are announced, and {_SECTIONS[0]} lists {len(relations)}; correct it")
    resources = [
        Resource(name, capacity, name[0] == "R", place=f"line {line}")
        for name, capacity in zip(names, capacities, strict=True)
    ]
    return project_of(_jobs(relations, requests, len(names)), resources, "psplib", options)


def _sections(text: str) -> tuple[list[str], list[list[Row]]]:
    """The lines of the header, and the rows of numbers in each section."""
    titles = [title.replace(" ", "") for title in _SECTIONS]
    header: list[str] = []
    sections: dict[str, list[Row]] = {}
    rows, faults = None, list[str]()
    for number, line in enumerate(text.splitlines(), 1):
        words = line.split()
        if (title := "".join(words).upper().rstrip(":")) in titles:
            if title in sections:
                raise InputError(f"line {number}: a second project begins; put each in a file of its own")
            rows = sections[title] = []
        elif rows is None:
            header.append(line.strip())
        elif words and words[0][0].isdigit():
            try:
                rows.append((number, [whole_number(word, number) for word in words]))
            except InputError as error:
                faults += error.faults
    if missing := [name for name, title in zip(_SECTIONS, titles, strict=True) if title not in sections]:
        cure = _CUT_SHORT if sections else "it is not a whole PSPLIB or MMLIB file"
        faults.append(f"there is no section {' or '.join(missing)}; {cure}")
    if faults:
        raise InputError(faults)
    return header, [sections[title] for title in titles]


def _announced(header: list[str], label: str, what: str, default: int | None = None) -> int:
    for number, line in enumerate(header, 1):
        if found := re.match(label + r"[^:]*:\s*(\d+)", line, re.IGNORECASE):
            return whole_number(found[1], number)
    if default is None:
        raise InputError(f"the header does not give the number of {what}; add that line")
    return default


def _jobs(relations: list[Row], requests: list[Row], resources: int) -> list[Job]:
    faults = []
    modes: dict[int, list[JobMode]] = {}
    current = None
    for line, row in requests:
        if len(row) == resources + 3:
            current, row = modes.setdefault(row[0], []), row[1:]
        if current is None or len(row) != resources + 2:
            faults.append(f"line {line}: expected a mode, a duration and {resources} demands; correct it")
        else:
            current.append(JobMode(row[0], row[1], row[2:], line))
    jobs = []
    for line, row in relations:
        if len(row) < 3 or len(row) != 3 + row[2]:
            faults.append(
                f"line {line}: job {row[0]} does not list as many successors as it says; correct it"
            )
        elif len(job_modes := modes.get(row[0], [])) != row[1]:
            listed = f"{_SECTIONS[1]} lists {len(job_modes)}"
            faults.append(f"line {line}: job {row[0]} has {row[1]} modes, and {listed}; correct it")
        else:
            jobs.append(Job(row[0], job_modes, row[3:], line))
    for number in sorted(modes.keys() - {row[0] for _, row in relations}):
        faults.append(f"job {number} has modes but is missing from {_SECTIONS[0]}; add it there")
    if faults:
        raise InputError(faults)
    return jobs
