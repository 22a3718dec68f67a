"""IPOPT for Pyomo models: embedded or as an executable, once or compiled for many solves."""

from emberflow.solver.compiled import CompiledModel, Solution
from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.plugin import EmbeddedIpopt, use_embedded_ipopt
from emberflow.solver.single import solve

__all__ = ["CompiledModel", "EmbeddedIpopt", "Solution", "SolveOutcome", "solve", "use_embedded_ipopt"]
