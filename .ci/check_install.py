"""Install ccbm into a clean environment outside the checkout, and use it there as the README says.

python .ci/check_install.py [wheel] [sdist] [git]

The wheel and the sdist are taken from dist/. Only a build from source may see Rust.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHIPPED = """
import importlib.util, pathlib, shutil, sys, ccbm
folder = pathlib.Path(ccbm.__file__).resolve().parent
assert folder.is_relative_to(pathlib.Path(sys.prefix).resolve()), f"ccbm comes from {folder}"
assert (folder / "py.typed").is_file() and (folder / "_core.pyi").is_file(), "the types are missing"
assert not shutil.which("cargo") and not shutil.which("rustc"), "Rust is on the path"
assert not any(map(importlib.util.find_spec, ["mip", "dask"])), "an extra was installed"
"""
COMMANDS = (
    "--version",
    "example clinic",
    "check clinic.xlsx",
    "plan clinic.xlsx --effort 0.1 -o plan.json -o plan.png -o plan.xlsx -o plan.xml",
    "report plan.json -o clinic.html",
)


def requirement(kind: str) -> str:
    """What to give pip."""
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    [file] = (ROOT / "dist").glob({"wheel": "*-abi3-*.whl", "sdist": "*.tar.gz"}[kind])
    if kind == "wheel" and sys.platform == "linux" and "manylinux" not in file.name:
        sys.exit(f"{file.name} is not a manylinux wheel")
    return str(file)


def readme_example() -> str:
    """The README's Python blocks, as one program."""
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / "README.md").read_text("utf-8"), re.M | re.S)
    if not blocks:
        sys.exit("README.md has no Python example")
    return "\n".join(blocks)


def check(kind: str, folder: Path) -> None:
    """Install one kind of distribution in an empty folder, and run everything there."""
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    shutil.copytree(ROOT / "examples", folder / "examples")
    with_rust = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    without_rust = {**with_rust, "PATH": str(scripts)}

    def run(program: str, *arguments: str, env: dict[str, str] = without_rust) -> None:
        subprocess.run(
            [scripts / program, *arguments], cwd=folder, env=env, check=True, stdout=subprocess.PIPE
        )

    install = "-m", "pip", "install", "--quiet", "--disable-pip-version-check", requirement(kind)
    run("python", *install, env=without_rust if kind == "wheel" else with_rust)
    run("python", "-c", SHIPPED)
    (folder / "example.py").write_text(readme_example(), "utf-8")
    run("python", "example.py")
    for command in COMMANDS:
        run("ccbm", *command.split())
    print(f"ccbm installs and works from the {kind}: {requirement(kind)}")


if __name__ == "__main__":
    for kind in sys.argv[1:] or ["wheel"]:
        with tempfile.TemporaryDirectory() as folder:
            check(kind, Path(folder))
