"""Telling a rota, whose length is no estimate, from part-time work, whose length is."""

from dataclasses import replace

from ccbm.model import Activity, Duration, Project
from ccbm.model.duties import is_named_as_rota
from ccbm.text import Finding


def with_exact_rotas(project: Project) -> Project:
    """The project in which a duty that has one duration, and is named as a rota, lasts just that long."""
    if not (source := project.source) or not source.guessed:
        return project
    duties = {*project.duties.dated, *project.duties.undated}.intersection(source.guessed)
    rotas = {id for id in duties if is_named_as_rota(project.activity(id))}

    def exact(activity: Activity) -> Activity:
        modes = [replace(mode, duration=Duration.fixed(mode.duration.likely)) for mode in activity.modes]
        return replace(activity, modes=modes)

    if not rotas:
        return project
    return replace(
        project,
        activities=tuple(exact(a) if a.id in rotas else a for a in project.activities),
        notes=tuple(note for old in project.notes for note in _without(old, rotas)),
        source=replace(source, guessed=tuple(id for id in source.guessed if id not in rotas)),
    )


def _without(note: str, rotas: set[str]) -> list[str]:
    """A note, which no longer says that a range is assumed for the rotas."""
    if not (isinstance(note, Finding) and note.code == "tables.one-figure"):
        return [note]
    others = [id for id in note.arguments["items"] if id not in rotas]
    return [note.changed(items=others)] if others else []
