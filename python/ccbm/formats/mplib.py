"""MPLIB files (.rcmp): several projects that share their resources, each with a release date."""

import psplib

from ccbm.formats.benchmark import Job, JobMode, parsed, project_of
from ccbm.formats.options import ReadOptions
from ccbm.model import Project, Resource


def read_project(data: bytes, options: ReadOptions) -> Project:
    """A portfolio whose ids are the file's own, such as "2:17" for job 17 of project 2."""
    instance = parsed(psplib.parse_mplib, data, "MPLIB")
    jobs = [
        Job(
            number,
            [JobMode(1, mode.duration, mode.demands) for mode in instance.activities[number].modes],
            instance.activities[number].successors,
            id=instance.activities[number].name,
            project=f"Project {position}",
            release=project.release_date,
        )
        for position, project in enumerate(instance.projects, 1)
        for number in project.activities
    ]
    resources = [Resource(f"R{k}", resource.capacity) for k, resource in enumerate(instance.resources, 1)]
    return project_of(jobs, resources, "mplib", options)
