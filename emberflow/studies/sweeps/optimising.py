"""What a sweep asks of `optimize` at each of its points."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from emberflow.errors import InputError
from emberflow.studies.batch.chunks import Job
from emberflow.studies.batch.points import Points
from emberflow.studies.case import Case
from emberflow.studies.optimization.request import read_request
from emberflow.studies.sweeps.result_names import check_result_names
from emberflow.studies.variations import dotted

_OPTIMIZE_KEYS = ("minimize", "maximize", "vary", "choose", "subject_to", "relax", "starts")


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


def check_optimised_names(job: Job, points: Points) -> None:
    """Refuse a misspelt objective or constraint now, rather than fail at every point."""
    request = read_request(replace(job.case, studies={}), **(job.optimize or {}))
    names = {request.objective, *(requirement.name for requirement in request.requirements)}
    chosen = {key: options[0] for key, options in request.options.items()}
    check_result_names(job, points, names, chosen)
