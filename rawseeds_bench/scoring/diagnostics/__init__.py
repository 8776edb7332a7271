"""Warnings for a trajectory that can be scored, but whose score is probably not what its author means."""

from collections.abc import Iterator

from rawseeds_bench.scoring.diagnostics.coverage import diagnose_coverage
from rawseeds_bench.scoring.diagnostics.heading import diagnose_heading
from rawseeds_bench.scoring.diagnostics.inversion import diagnose_inversion
from rawseeds_bench.scoring.diagnostics.jumps import diagnose_jumps
from rawseeds_bench.scoring.diagnostics.offset import diagnose_offset
from rawseeds_bench.scoring.diagnostics.pace import diagnose_pace
from rawseeds_bench.scoring.diagnostics.shape import diagnose_mirror, diagnose_size, diagnose_stillness
from rawseeds_bench.scoring.evaluation import Evaluation

DIAGNOSES = (
    diagnose_coverage,
    diagnose_stillness,
    diagnose_pace,
    diagnose_jumps,
    diagnose_inversion,
    diagnose_size,
    diagnose_mirror,
    diagnose_heading,
    diagnose_offset,
)
_CONCLUSIVE = set(DIAGNOSES) - {diagnose_coverage, diagnose_size}
"""When one of these finds its fault, the later ones would only describe its effects."""


def diagnose(evaluation: Evaluation) -> Iterator[str]:
    for diagnosis in DIAGNOSES:
        yield from (found := list(diagnosis(evaluation)))
        if found and diagnosis in _CONCLUSIVE:
            return
