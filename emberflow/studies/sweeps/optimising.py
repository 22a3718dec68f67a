"""What a sweep asks of `optimize` at each of its points."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emberflow.errors import InfeasibleError, InputError
from emberflow.studies.batch.chunks import Job, structures
from emberflow.studies.batch.points import Points
from emberflow.studies.case import Case
from emberflow.studies.optimization.request import read_request
from emberflow.studies.variations import dotted, unknown_result, with_values

_OPTIMIZE_KEYS = ("minimize", "maximize", "vary", "choose", "subject_to", "relax", "starts")
_STRUCTURES_ASKED = 8


def optimisation_arguments(case: Case, swept: tuple[str, ...], given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `optimize`: those given, then the case's table less the swept inputs."""
    for key in given.keys() - set(_OPTIMIZE_KEYS):
        raise InputError(f"optimize has no entry {key}. Allowed: {', '.join(_OPTIMIZE_KEYS)}.")
    given = {key: entry for key, entry in given.items() if entry}
    for key in {*dotted(given.get("vary", {})), *dotted(given.get("choose", {}))} & set(swept):
        raise InputError(f"{key} is both swept and optimised. Leave it out of one of them.")
    request, units = read_request(case, **given), case.inputs.flatten()

    def typed(lists: Mapping[str, Any]) -> dict[str, list[Any]]:
        return {
            key: [f"{x!r} {units[key].unit}" if units[key].unit and x is not None else x for x in values]
            for key, values in lists.items()
            if key not in swept
        }

    vary, choose = typed(request.ranges), typed(request.options)
    if not vary and not choose:
        raise InputError("Every input of the case's [optimize] table is swept. Give --free KEY=LOW:HIGH.")
    return {
        "minimize" if request.sign > 0 else "maximize": request.objective,
        **{"vary": vary, "choose": choose, "relax": list(request.relaxed), "starts": request.starts},
        "subject_to": [f"{r.name} {r.sense} {r.number!r} {r.unit}".strip() for r in request.requirements],
    }


def check_result_names(job: Job, points: Points) -> None:
    """Refuse a misspelt objective or constraint now, rather than fail at every point."""
    request = read_request(replace(job.case, studies={}), **(job.optimize or {}))
    names = {request.objective, *(requirement.name for requirement in request.requirements)}
    chosen = {key: options[0] for key, options in request.options.items()}
    check_names(job, points, names, chosen)


def check_names(job: Job, points: Points, names: set[str], chosen: Mapping[str, Any] | None = None) -> None:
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
