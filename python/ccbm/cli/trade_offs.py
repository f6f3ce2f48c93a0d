"""`ccbm trade-offs`."""

from typing import Annotated, Any

from typer import Exit, Option

from ccbm.cli import console, options
from ccbm.cli.progress import PROGRESS
from ccbm.errors import InputError
from ccbm.formats import read


@options.reading_flags()
def command(
    file: options.ProjectFile,
    *,
    beta: options.Beta = 0.95,
    betas: Annotated[
        str, Option(metavar="SHARES", help="The other confidences, with commas between them.")
    ] = "0.5,0.8,0.9,0.95,0.99",
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Try only this resource, skill or budget. Repeatable.")
    ] = None,
    budget_step: Annotated[
        float, Option(metavar="SHARE", help="The share by which a budget is raised.")
    ] = 0.05,
    policy: options.Policy = None,
    allowance: options.Allowance = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    json: options.Json = False,
    reading: dict[str, Any],
) -> None:
    """Show the best date for several confidences, and what more of each resource would buy."""
    from ccbm.analysis.trade_offs import trade_offs

    try:
        shares = [float(share) for share in betas.replace(",", " ").split()]
    except ValueError:
        raise InputError(
            f'--betas "{betas}" is not a list of shares; write it as --betas 0.5,0.8,0.99'
        ) from None
    project = read(file, **reading)
    found = trade_offs(
        project,
        beta,
        betas=shares,
        resources=only or None,
        budget_step=budget_step,
        policy=(policy or "best").lower(),
        allowance=allowance,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        on_progress=PROGRESS.report,
    )
    if json:
        console.print_json(found.to_dict())
    else:
        console.show(str(found))
    if found.interrupted:
        raise Exit(130)
