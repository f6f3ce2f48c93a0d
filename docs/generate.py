"""Copy the manual to build/docs for the site, and fill in its reference of the commands and the files."""

import json
import re
import shutil
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from ccbm.cli.app import build
from ccbm.store import plan_schema, project_schema

ROOT = Path(__file__).resolve().parent.parent
PAGES = ROOT / "build" / "docs"
SCHEMAS = {"project": project_schema, "plan": plan_schema}
# A plan's project has the keys of a project file. Only ccbm reads and writes the other two.
UNLISTED = ("project", "source", "lineage")


def main() -> None:
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs", PAGES, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    shutil.copytree(ROOT / "examples", PAGES / "examples")
    changelog = (ROOT / "CHANGELOG.md").read_text("utf-8")
    (PAGES / "CHANGELOG.md").write_text(changelog.replace("](docs/", "]("), "utf-8")
    for name, schema in SCHEMAS.items():
        (PAGES / f"{name}.schema.json").write_text(json.dumps(schema(), indent=1) + "\n", "utf-8")
    for page in PAGES.rglob("*.md"):
        page.write_text(filled(page.read_text("utf-8")), "utf-8")


def filled(markdown: str) -> str:
    """A page with its generated parts. Links to what lies beside docs/ in a clone lead to the copies."""
    markdown = re.sub(r"\]\(\.\./((?:\.\./)*(?:CHANGELOG\.md|examples/))", r"](\1", markdown)
    markdown = re.sub(r"(?m)^> The \[manual's site\].*\n", "", markdown)  # It is for readers of a clone.
    markdown = re.sub(r"<!-- commands -->", lambda _: "\n".join(commands()), markdown)
    markdown = re.sub(r"<!-- reading flags -->", lambda _: "\n".join(flag_table(reading_flags())), markdown)
    markdown = re.sub(r"(?m)^::: .*\n(?:(?:::: | ).*\n)*", lambda found: docstrings(found[0]), markdown)
    return re.sub(r"<!-- (project|plan) keys -->", lambda found: "\n".join(keys(found[1])), markdown)


def docstrings(directives: str) -> str:
    """Docstrings under a list of their names.

    The search cannot weigh pages, and ranks any heading first. So it gets only the list, and finds the guides
    before `Cost` or `Plan.allowance`.
    """
    paths = re.findall(r"::: (\S+)", directives)
    names = ", ".join(f"[`{path.rpartition('.')[2]}`](#{path})" for path in paths)
    return f"{names}\n\n<div data-search-exclude markdown>\n\n{directives}\n</div>\n"


def is_for_reading(parameter: Any) -> bool:
    return getattr(parameter, "rich_help_panel", None) == "Reading the file"


def reading_flags() -> list[Any]:
    return list(filter(is_for_reading, build(["check"]).commands["check"].params))


def commands() -> Iterator[str]:
    """A section for each command, from its help."""
    for name, command in build().commands.items():
        arguments = [placeholder(p) for p in command.params if p.param_type_name == "argument"]
        yield from (f"## ccbm {name}", "", f"`{' '.join(['ccbm', name, *arguments])}`", "")
        yield from (escaped(command.help), "")
        yield from flag_table([p for p in command.params if not is_for_reading(p)])
        if any(map(is_for_reading, command.params)):
            yield from ("It also takes the flags for [reading a file](#reading-a-file).", "")


def placeholder(argument: Any) -> str:
    name = f"{argument.metavar}..." if argument.nargs == -1 else argument.metavar
    return name if argument.required else f"[{name}]"


def flag_table(parameters: list[Any]) -> Iterator[str]:
    yield from ("| Argument | Meaning |", "|---|---|")
    for p in parameters:
        if getattr(p, "hidden", False):
            continue
        flags = [flag for flag in (*p.opts, *p.secondary_opts) if flag.startswith("-")]
        usage = f"{', '.join(flags)} {p.metavar or ''}".strip() or p.name.upper()
        meaning = escaped(p.help or "")
        if not (
            p.default is None or isinstance(p.default, bool | tuple) or p.required or "default" in meaning
        ):
            meaning += f" By default `{p.default}`."
        yield f"| `{usage}` | {meaning} |"
    yield ""


def keys(name: str) -> Iterator[str]:
    """A table for a file's own keys, and one for each kind of record in it."""
    pending, seen = [("", SCHEMAS[name]()["properties"])], []
    while pending:
        path, properties = pending.pop(0)
        if properties in seen or path in UNLISTED:
            continue
        seen.append(properties)
        yield from (f"**The keys of `{path}`**" if path else "", "", "| Key | Meaning |", "|---|---|")
        about_key = {key: value.get("description", "") for key, value in properties.items()}
        for about, group in groupby(about_key, about_key.get):
            yield f"| {', '.join(f'`{key}`' for key in group)} | {escaped(about)} |"
        yield ""
        inner = {f"{path}.{key}".lstrip("."): record_in(value) for key, value in properties.items()}
        pending[:0] = [(path, record) for path, record in inner.items() if record]


def record_in(schema: Any) -> dict[str, Any] | None:
    """The keys of the record that a value is, or holds a list or a table of."""
    if not isinstance(schema, dict):
        return None
    inner = (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties"))
    return schema.get("properties") or next(filter(None, map(record_in, inner)), None)


def escaped(text: str) -> str:
    """Text that stays as it is in Markdown, outside its code spans."""
    return re.sub(r"(`[^`]*`)|([|*_])", lambda found: found[1] or f"\\{found[2]}", text)


if __name__ == "__main__":
    main()
