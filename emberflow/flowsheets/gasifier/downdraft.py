"""The flowsheet of the downdraft gasifier alone."""

from emberflow.flowsheets.common.gasification import DOWNDRAFT_NOTE, add_gasifier_packages, specify_downdraft
from emberflow.flowsheets.gasifier.plant import BASIS, GasifierPlant
from emberflow.flowsheets.tables import Chart, Table
from emberflow.solver.evaluation import Evaluator
from emberflow.unit_models import DowndraftGasifier
from emberflow.unit_models.downdraft.reduction import REACTING

_AMOUNTS = ("char", *REACTING[1:])


class DowndraftPlant(GasifierPlant):
    def add_gasifier(self) -> None:
        packages = add_gasifier_packages(self, with_tar=True)
        self.fs.gasifier = gasifier = DowndraftGasifier(**packages, has_steam=True)
        self.enrol(gasifier, "Gasifier", remedy=specify_downdraft(self, gasifier))

    def tables(self) -> dict[str, Table]:
        gasifier, value = self.fs.gasifier, Evaluator()
        rows = []
        for depth in gasifier.bed.depth:
            amounts = gasifier.bed_amounts(0, depth)
            # Rounded, so that what has run out reads as zero.
            shown = [max(round(value(amounts[name]), 9), 0.0) for name in REACTING]
            rows.append([float(depth), gasifier.bed.temperature[0, depth].value, *shown])
        columns = [("depth", ""), ("temperature", "K"), *((name, "mol/kg") for name in _AMOUNTS)]
        return {
            "reduction_bed": Table("Reduction bed, per kg of dry fuel", columns, rows),
            **super().tables(),
        }

    def charts(self) -> dict[str, Chart]:
        return {
            "bed_amounts": Chart("Char and gas down the bed", "reduction_bed", "depth", _AMOUNTS),
            "bed_temperature": Chart("Temperature down the bed", "reduction_bed", "depth", ("temperature",)),
        }

    def notes(self) -> list[str]:
        return [DOWNDRAFT_NOTE, BASIS]
