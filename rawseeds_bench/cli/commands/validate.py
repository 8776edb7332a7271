"""The `validate` command."""

from pathlib import Path
from typing import Annotated

import typer

import rawseeds_bench as rb
from rawseeds_bench.cli.output import JsonFlag, print_json, say, warn


def validate(
    folder: Annotated[Path, typer.Argument(help="A submission folder.")], as_json: JsonFlag = False
) -> None:
    """List all that is wrong with a submission folder.

    \b
    Example:
      rawseeds-bench validate submissions/intel/my-slam
    """
    findings = rb.validate_submission(folder)
    warn(findings.warnings)
    if as_json:
        errors = [{"file": e.source, "line": e.line, "cause": e.cause, "fix": e.fix} for e in findings.errors]
        print_json({"valid": findings.valid, "errors": errors, "warnings": findings.warnings})
    else:
        for error in findings.errors:
            say(f"error: {error}")
        say(f"{folder} is valid." if findings.valid else f"{folder} has {len(findings.errors)} problem(s).")
    raise typer.Exit(0 if findings.valid else 1)
