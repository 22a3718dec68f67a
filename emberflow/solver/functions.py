"""A translated model's values and first derivatives, as functions of its variables and parameters.

casadi evaluates a small model quickest. For a large one it would take seconds to write the derivatives out,
so those come straight from the tape, and the symbols are made only if a Hessian is wanted.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from scipy.sparse import csc_array

from emberflow.solver.tape import Slopes, Sweep
from emberflow.solver.translation import Translation

_BAND = 3000  # rows
_LARGE_TAPE = 150_000  # nodes; our own choice, above every built-in plant without beds


class NumericFunction:
    """A casadi function on numpy arrays that returns each result's nonzeros, without casadi's slow copies."""

    def __init__(self, arguments: list[Any], results: list[Any]) -> None:
        self.function = casadi.Function("numeric", arguments, results)
        self._sizes = [result.nnz() for result in results]

    def __call__(self, *arguments: np.ndarray) -> list[np.ndarray]:
        buffer, evaluate = self.function.buffer()
        contiguous = [np.ascontiguousarray(argument, dtype=float) for argument in arguments]
        results = [np.empty(size) for size in self._sizes]
        for i, argument in enumerate(contiguous):
            buffer.set_arg(i, argument.data)
        for i, result in enumerate(results):
            buffer.set_res(i, result.data)
        evaluate()
        return results


class Functions:
    """The objective `f`, the rows `g` and the outputs, of the variables `x` and the parameters `p`."""

    def __init__(self, model: Translation, parameters: Sequence[Any]) -> None:
        self._tape = model.tape
        self.used = self._used_columns()
        """Whether each of the model's columns moves the objective or a row."""
        pairs = zip(model.columns, self.used, strict=True)
        self.variables = [var for var, is_used in pairs if is_used and not var.fixed]
        self._counts = len(self.variables), len(parameters)
        # A free Var that only the outputs mention keeps its present value.
        place = {id(var): i for i, var in enumerate([*self.variables, *parameters])}
        idle = [var for var in model.columns if id(var) not in place]
        place |= {id(var): i for i, var in enumerate(idle, len(place))}
        self._idle = floats([var.value for var in idle], np.nan)
        self._places = np.array([place[id(var)] for var in model.columns], dtype=int)
        self.faults: list[BaseException] = []
        """What was raised while casadi called Python, which casadi would swallow."""

    @cached_property
    def symbols(self) -> tuple[Any, Any, Any, Any, Any]:
        """`x`, `p`, `f`, `g` and the outputs in casadi."""
        x, p = casadi.SX.sym("x", self._counts[0]), casadi.SX.sym("p", self._counts[1])
        known = casadi.vertcat(x, p, casadi.DM(self._idle))
        f, g, results = self._model(known[self._places.tolist(), 0])
        return x, p, f, g, results

    @cached_property
    def objective(self) -> Any:
        return self._numeric(self.symbols[2])

    @cached_property
    def rows(self) -> Any:
        return self._numeric(self.symbols[3])

    @cached_property
    def outputs(self) -> Any:
        return self._numeric(self.symbols[4])

    @cached_property
    def gradient(self) -> Any:
        return self._numeric(self._gradient)

    @cached_property
    def slopes(self) -> Any:
        """`f`, `g`, the gradient and the Jacobian's entries."""
        x, p, f, g, _ = self.symbols
        return NumericFunction([x, p], [f, g, self._gradient, sparse_jacobian(g, x)])

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of each of the Jacobian's entries, column by column."""
        rows, columns = self.slopes.function.sparsity_out(3).get_triplet()
        return np.array(rows, dtype=int), np.array(columns, dtype=int)

    def in_objective(self) -> np.ndarray:
        x, _, f, _, _ = self.symbols
        return np.array(casadi.which_depends(f, x, 1, False), dtype=float)

    def lagrangian_slope(self, point: np.ndarray, parameters: np.ndarray, multipliers: np.ndarray) -> Any:
        """Of `f - multipliers . g`, by each parameter."""
        return self._lagrangian_slope(point, parameters, multipliers)[0]

    def partials(self, point: np.ndarray, parameters: np.ndarray, outputs: int | None) -> list[Any]:
        """Sparse: the rows by `p`, and the first so many `outputs` by `x` and by `p`."""
        if outputs not in self._partials:
            x, p, _, g, results = self.symbols
            results = results if outputs is None else results[:outputs, 0]
            jacobians = [sparse_jacobian(*pair) for pair in ((g, p), (results, x), (results, p))]
            self._partials[outputs] = casadi.Function("partials", [x, p], jacobians)
        return [matrix.sparse() for matrix in self._partials[outputs](point, parameters)]

    @cached_property
    def _partials(self) -> dict[int | None, Any]:
        return {}

    @cached_property
    def _model(self) -> Any:
        return self._tape.function()

    @cached_property
    def _gradient(self) -> Any:
        x, _, f, _, _ = self.symbols
        return casadi.densify(casadi.gradient(f, x))

    @cached_property
    def _lagrangian_slope(self) -> NumericFunction:
        x, p, f, g, _ = self.symbols
        multipliers = casadi.SX.sym("multipliers", g.numel())
        slope = casadi.gradient(f - casadi.dot(multipliers, g), p)
        return NumericFunction([x, p, multipliers], [casadi.densify(slope)])

    def _numeric(self, expression: Any) -> NumericFunction:
        return NumericFunction(list(self.symbols[:2]), [casadi.densify(expression)])

    def _used_columns(self) -> Sequence[bool]:
        if not len(self._tape.columns):
            return []
        symbols = self._model.sx_in(0)
        f, g, _ = self._model(symbols)
        return list(casadi.which_depends(casadi.vertcat(f, g), symbols, 1, False))


class TapedFunctions(Functions):
    """The same from the tape."""

    @cached_property
    def objective(self) -> Any:
        return self._values_of(self._sweeps[0])

    @cached_property
    def rows(self) -> Any:
        return self._values_of(self._sweeps[1])

    @cached_property
    def outputs(self) -> Any:
        return self._values_of(self._sweeps[2])

    @cached_property
    def gradient(self) -> Any:
        return self._wrapped(lambda columns: self._objective_and_gradient(columns)[1:], self._counts[0])

    @cached_property
    def slopes(self) -> Any:
        def evaluate(columns: np.ndarray) -> list[np.ndarray]:
            (f, gradient), (g, entries) = self._objective_and_gradient(columns), self._jacobian(columns)
            return [f, g, gradient, entries]

        return self._wrapped(evaluate, 1, self._jacobian.shape[0], self._counts[0], self._jacobian)

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        return self._jacobian.rows, self._jacobian.columns

    def in_objective(self) -> np.ndarray:
        return np.bincount(self._objective_slopes.columns, minlength=self._counts[0]).astype(float)

    def lagrangian_slope(self, point: np.ndarray, parameters: np.ndarray, multipliers: np.ndarray) -> Any:
        columns = self._columns(point, parameters)
        of_objective, of_rows = (_matrix(slopes, columns) for slopes in self._by_parameters)
        return of_objective.toarray()[0] - multipliers @ of_rows

    def partials(self, point: np.ndarray, parameters: np.ndarray, outputs: int | None) -> list[Any]:
        if outputs not in self._partials:
            sweep = Sweep(self._tape, self._tape.groups[2][:outputs])
            self._partials[outputs] = [self._by_parameters[1], self._by_x(sweep), self._by_p(sweep)]
        return [_matrix(slopes, self._columns(point, parameters)) for slopes in self._partials[outputs]]

    def is_plain(self, parameters: np.ndarray) -> bool:
        """Whether all slopes are defined at the start, and some slope is not zero in each row and column.

        If not, terms may cancel, as in `x - x` or `sqrt(x**2)`, and only casadi would see that.
        """
        entries = self.slopes(floats([var.value for var in self.variables], 0.0), parameters)[3]
        return bool(np.isfinite(entries).all()) and all(
            np.bincount(places, np.abs(entries))[places].all() for places in self.entries()
        )

    @cached_property
    def _sweeps(self) -> list[Sweep]:
        return [Sweep(self._tape, group) for group in self._tape.groups]

    @cached_property
    def _objective_slopes(self) -> Slopes:
        return self._by_x(self._sweeps[0])

    @cached_property
    def _jacobian(self) -> Slopes:
        return self._by_x(self._sweeps[1])

    @cached_property
    def _by_parameters(self) -> list[Slopes]:
        return [self._by_p(sweep) for sweep in self._sweeps[:2]]

    def _by_x(self, sweep: Sweep) -> Slopes:
        return Slopes(sweep, np.where(self._places < self._counts[0], self._places, -1), self._counts[0])

    def _by_p(self, sweep: Sweep) -> Slopes:
        places = self._places - self._counts[0]
        return Slopes(sweep, np.where(places < self._counts[1], places, -1), self._counts[1])

    def _objective_and_gradient(self, columns: np.ndarray) -> list[np.ndarray]:
        f, entries = self._objective_slopes(columns)
        gradient = np.zeros(self._counts[0])
        gradient[self._objective_slopes.columns] = entries
        return [f, gradient]

    def _columns(self, point: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return np.asarray(np.concatenate([point, parameters, self._idle])[self._places])

    def _values_of(self, sweep: Sweep) -> "_ArrayFunction":
        return self._wrapped(lambda columns: [sweep(columns)], len(sweep.wanted))

    def _wrapped(
        self, evaluate: Callable[[np.ndarray], list[np.ndarray]], *results: int | Slopes
    ) -> "_ArrayFunction":
        return _ArrayFunction(lambda x, p: evaluate(self._columns(x, p)), self._counts, results, self.faults)

    def _used_columns(self) -> Sequence[bool]:
        return list((self._sweeps[0].uses | self._sweeps[1].uses).tolist())


class _ArrayFunction:
    """A numpy function that serves as a `NumericFunction`. Each of `results` is a length or a Jacobian."""

    def __init__(
        self,
        evaluate: Callable[..., list[np.ndarray]],
        arguments: Sequence[int],
        results: Sequence[int | Slopes],
        faults: list[BaseException],
    ) -> None:
        self.evaluate, self.arguments, self.results, self.faults = evaluate, arguments, results, faults

    def __call__(self, *arguments: np.ndarray) -> list[np.ndarray]:
        return self.evaluate(*arguments)

    @cached_property
    def function(self) -> Any:
        return _Callback(self)


class _Callback(casadi.Callback):
    def __init__(self, source: _ArrayFunction) -> None:
        super().__init__()
        self._source = source
        self.construct("taped", {})

    def get_n_in(self) -> int:
        return len(self._source.arguments)

    def get_n_out(self) -> int:
        return len(self._source.results)

    def get_sparsity_in(self, i: int) -> Any:
        return casadi.Sparsity.dense(self._source.arguments[i], 1)

    def get_sparsity_out(self, i: int) -> Any:
        result = self._source.results[i]
        return result.sparsity if isinstance(result, Slopes) else casadi.Sparsity.dense(result, 1)

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Any, results: Any) -> int:
        source = self._source
        try:
            if not source.faults:
                given = zip(arguments, source.arguments, strict=True)
                found = source(*(np.frombuffer(data) if data and n else np.zeros(n) for data, n in given))
                for buffer, values in zip(results, found, strict=True):
                    if buffer is not None and len(values):
                        np.frombuffer(buffer)[:] = values
                return 0
        except BaseException as fault:  # noqa: BLE001 - Ctrl-C above all, raised again after IPOPT
            source.faults.append(fault)
        for buffer in filter(None, results):  # on which IPOPT soon gives up
            np.frombuffer(buffer)[:] = np.nan
        return 0


def model_functions(model: Translation, parameters: Sequence[Any]) -> Functions:
    """From the tape if the model is large and allows it."""
    if model.tape.size > _LARGE_TAPE:
        taped = TapedFunctions(model, parameters)
        if taped.is_plain(floats([var.value for var in parameters], np.nan)):
            return taped
    return Functions(model, parameters)


def sparse_jacobian(rows: Any, variables: Any) -> Any:
    """In bands of rows, each of which needs fewer sweeps than the whole would."""
    count = rows.numel()
    if count <= _BAND:
        return casadi.jacobian(rows, variables)
    bands = casadi.vertsplit(rows, [*range(0, count, _BAND), count])
    return casadi.vcat([casadi.jacobian(band, variables) for band in bands])


def floats(values: list[Any], missing: float) -> np.ndarray:
    return np.array([missing if item is None else item for item in values], dtype=float)


def _matrix(slopes: Slopes, columns: np.ndarray) -> csc_array:
    return csc_array((slopes(columns)[1], (slopes.rows, slopes.columns)), slopes.shape)
