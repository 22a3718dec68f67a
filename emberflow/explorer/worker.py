"""A solving process. It reads the case and then tasks from the server, and answers in lines of JSON."""

import json
import os
import pickle
import signal
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, BinaryIO

from emberflow.errors import EmberflowError, InstallError
from emberflow.runtime.progress import progress, watched_by
from emberflow.studies.optimization.unfinished import is_interruption


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a stop while the models load needs no traceback
    # Solvers and users' plants may print, or read, so the pipes to the server move out of their way.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(message: dict[str, Any]) -> None:
        answers.write(json.dumps(message, allow_nan=False) + "\n")
        answers.flush()

    # Only the server that started this process writes to it, and a request never gives these bytes.
    plugins, packed_case, solver = pickle.load(orders)
    waiting: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_read_until_the_server_ends, args=(orders, waiting), daemon=True).start()
    with watched_by(lambda stage, done, total: send({"progress": [stage, done, total]})):
        progress("Loading the models")
        tasks = _tasks(plugins, packed_case, solver)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        while True:
            name, arguments = json.loads(waiting.get())
            try:
                send(getattr(tasks, name)(**arguments))
            except (Exception, KeyboardInterrupt) as error:  # noqa: BLE001 - the page must hear of it
                send(_failure(error))


def _tasks(plugins: list[str], packed_case: bytes, solver: str) -> Any:
    from threadpoolctl import threadpool_limits

    from emberflow.explorer.tasks import Tasks
    from emberflow.studies.own_plants.registration import load_plugin

    for plugin in plugins:
        with suppress(InstallError):  # the command has warned of it, and the case does without
            load_plugin(plugin)
    threadpool_limits(1)
    return Tasks(pickle.loads(packed_case), solver)


def _failure(error: BaseException) -> dict[str, Any]:
    if is_interruption(error):
        return {"error": "Stopped.", "stopped": True}
    if isinstance(error, EmberflowError):
        return {"error": str(error)}
    traceback.print_exception(error)
    return {"error": f"The model could not be evaluated here: {error!r}"}


def _read_until_the_server_ends(orders: BinaryIO, waiting: SimpleQueue[bytes]) -> None:
    for line in orders:
        waiting.put(line)
    os._exit(0)
