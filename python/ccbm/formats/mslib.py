"""MSLIB files (.msrcp): jobs that need skills, and workers who each have some of them."""

from dataclasses import replace
from itertools import compress

import psplib

from ccbm.formats.benchmark import Job, JobMode, parsed, project_of
from ccbm.formats.options import ReadOptions
from ccbm.model import Project, Resource
from ccbm.text import Finding


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The basic problem, with workers W1, W2 and so on, and skills S1, S2 and so on."""
    instance = parsed(psplib.parse_mslib, data, "MSLIB")
    skills = [f"S{k}" for k in range(1, instance.num_skills + 1)]
    workers = [
        Resource(f"W{k}", worker.capacity, skills=list(compress(skills, worker.skills or ())))
        for k, worker in enumerate(instance.resources, 1)
    ]
    jobs = [
        Job(
            number,
            [JobMode(1, mode.duration, mode.skill_requirements or ()) for mode in activity.modes],
            [index + 1 for index in activity.successors],
        )
        for number, activity in enumerate(instance.activities, 1)
    ]
    project = project_of(jobs, workers, "mslib", options, demanded=skills)
    return replace(project, notes=(*project.notes, Finding("schedules.mslib-extensions")))
