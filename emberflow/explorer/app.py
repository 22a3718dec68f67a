"""The page's files and requests. A request holds its whole design, so the server keeps nothing of any tab."""

import json
import pickle
import shlex
from collections.abc import Awaitable, Callable
from importlib.resources import files
from typing import Any
from uuid import uuid4

from loky.backend.reduction import dumps
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from emberflow.errors import InputError
from emberflow.explorer import orders
from emberflow.explorer.catalogue import Catalogue
from emberflow.explorer.processes import Solver, TooBusyError
from emberflow.reporting.case_template import case_template
from emberflow.reporting.formatting import clipped, printable
from emberflow.studies.case import Case

_MEDIA = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


class Explorer:
    """`plugins` are the absolute paths of the files that were loaded for `case`."""

    def __init__(self, case: Case, plugins: list[str], solver: str) -> None:
        self._catalogue, self._plugins = Catalogue(case), plugins
        opening = pickle.dumps((plugins, bytes(dumps(case)), solver))
        self.live = Solver(opening, studies=False)
        search, report = Solver(opening, studies=True), Solver(opening, studies=True)
        self.solvers = (self.live, search, report)
        self._tasks: dict[str, tuple[type[orders.Order], Solver]] = {
            "solve": (orders.Solve, self.live),
            "rank": (orders.Order, self.live),
            "optimize": (orders.Optimize, search),
            "report": (orders.Order, report),
        }
        self._at_once: dict[str, tuple[type[orders.Order], Callable[[Any], dict[str, Any]]]] = {
            "case": (orders.Order, self._describe),
            "check": (orders.Check, self._check),
            "case-file": (orders.Order, self._case_file),
            "progress": (orders.Order, self._progress),
            "stop": (orders.Order, self._stop),
        }
        static = files("emberflow.explorer").joinpath("static").iterdir()
        self._files = {x.name: x.read_bytes() for x in static if x.name.rpartition(".")[2] in _MEDIA}

    def app(self) -> Starlette:
        return Starlette(
            routes=[
                Route("/{token}/", self._file),
                Route("/{token}/{name}", self._file),
                Route("/{token}/api/{name}", self._answer, methods=["POST"]),
            ]
        )

    async def _file(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in self._files:
            return PlainTextResponse("Not found.", 404)
        return Response(self._files[name], media_type=_MEDIA[name.rpartition(".")[2]])

    async def _answer(self, request: Request) -> Response:
        name = request.path_params["name"]
        if name not in (*self._tasks, *self._at_once):
            return _json({"error": "Not found."}, 404)
        try:
            if (body := await _limited_body(request)) is None:
                return _json({"error": f"A request may hold at most {orders.LARGEST_REQUEST:,} bytes."}, 413)
            if name in self._at_once:
                form, action = self._at_once[name]
                return _json(action(form.model_validate_json(body)))
            return await self._solved(name, body, request.is_disconnected)
        except ValidationError as error:
            problems = (f"{'.'.join(map(str, x['loc']))}: {x['msg']}." for x in error.errors()[:3])
            return _json({"error": clipped(" ".join(problems), 600)}, 400)
        except InputError as error:
            return _json({"error": str(error)})
        except TooBusyError:
            return _json({"error": "Too many solves are waiting. Try again when they have ended."}, 429)
        except ClientDisconnect:
            return Response(status_code=400)

    async def _solved(self, task: str, body: bytes, is_abandoned: Callable[[], Awaitable[bool]]) -> Response:
        form, solver = self._tasks[task]
        arguments = form.model_validate_json(body).model_dump()
        self._catalogue.permit([*arguments["changes"], *arguments.get("vary", ())])
        job = arguments.pop("job") or uuid4().hex
        return Response(await solver.do(job, task, arguments, is_abandoned), media_type="application/json")

    def _describe(self, _: orders.Order) -> dict[str, Any]:
        case = self._catalogue.case
        return {
            "name": clipped(case.name, 120),
            "description": clipped(case.description, 400),
            "inputs": self._catalogue.entries(),
            "search": self._catalogue.proposed_search(),
        }

    def _check(self, order: orders.Check) -> dict[str, Any]:
        return {"entry": self._catalogue.typed_entry(order.changes, order.key, order.typed)}

    def _case_file(self, order: orders.Order) -> dict[str, Any]:
        options = "".join(f" --plugin {shlex.quote(plugin)}" for plugin in self._plugins)
        needs = f"# Solve it with: emberflow run THIS_FILE{printable(options)}\n" if options else ""
        return {"text": needs + case_template(self._catalogue.changed(order.changes))}

    def _progress(self, order: orders.Order) -> dict[str, Any]:
        return {"progress": next(filter(None, (x.progress(order.job) for x in self.solvers)), None)}

    def _stop(self, order: orders.Order) -> dict[str, Any]:
        for solver in self.solvers:
            solver.stop(order.job)
        return {}


async def _limited_body(request: Request) -> bytes | None:
    body = b""
    async for part in request.stream():
        body += part
        if len(body) > orders.LARGEST_REQUEST:
            return None
    return body


def _json(content: dict[str, Any], status: int = 200) -> Response:
    return Response(json.dumps(content), status, media_type="application/json")
