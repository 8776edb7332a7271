"""The `check` command, which `scripts/check-submissions` runs."""

from pathlib import Path
from typing import Annotated

import typer

from rawseeds_bench.cli.output import JsonFlag, print_json, say


def check(
    base: Annotated[str, typer.Argument(help="The commit or branch that the pull request goes into.")],
    repository: Annotated[Path, typer.Option(metavar="FOLDER", help="The clone to check.")] = Path(),
    account: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The author's GitHub account, to update their own entries."),
    ] = None,
    maintainer: Annotated[
        bool, typer.Option("--maintainer", help="Allow changes to any entry, and to other files beside them.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Validate, rescore and rank the entries that differ from a base commit, and print a Markdown summary.

    \b
    Example:
      rawseeds-bench check main
    """
    from rawseeds_bench.leaderboard.pull_request.check import check_pull_request
    from rawseeds_bench.leaderboard.pull_request.summary import summary_json, summary_lines

    request = check_pull_request(repository, base, account=account, approved=maintainer)
    if as_json:
        print_json(summary_json(request))
    else:
        say("\n".join(summary_lines(request)))
    raise typer.Exit(0 if request.passes else 1)
