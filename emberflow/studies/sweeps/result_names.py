"""Checking the results that a sweep is asked to plot or optimise, before it solves any point."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from emberflow.errors import InfeasibleError, InputError
from emberflow.studies.batch.chunks import Job, structures
from emberflow.studies.batch.points import Points
from emberflow.studies.variations import unknown_result, with_values

_STRUCTURES_ASKED = 8


def check_result_names(
    job: Job, points: Points, names: set[str], chosen: Mapping[str, Any] | None = None
) -> None:
    """Refuse a name that is not a result of the sweep's plants, with the inputs `chosen` as well."""
    firsts = np.unique(structures(job, points), return_index=True)[1]
    refusal = None
    # Structures differ in their results, so one that has them all is enough.
    for number in firsts[np.linspace(0, len(firsts) - 1, min(len(firsts), _STRUCTURES_ASKED), dtype=int)]:
        try:
            case = with_values(
                job.case, dict(zip(job.keys, points[int(number)], strict=True), **(chosen or {}))
            )
            plant = case.plant.build(case.inputs)
        except (InputError, InfeasibleError):
            continue
        known = [*plant.outputs(), *plant.implicit_results()]
        if not (unknown := sorted(names - set(known))):
            return
        refusal = unknown_result(unknown[0], known)
    if refusal is not None:
        raise refusal
