"""A linear programme on HiGHS that grows by columns and rows, and keeps its basis."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

_STATUS = highspy.HighsModelStatus
_PRIMAL = 4


class Master:
    """Minimises over non-negative columns. Create it in a child process, where it can be ended."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self.lower, self.upper = np.zeros(0), np.zeros(0)

    def add_rows(self, lower: Any, upper: Any, matrix: Any = None) -> None:
        """`matrix` has a row for each bound and a column for each column; by default all zero."""
        rows = csr_array((len(lower), 1) if matrix is None else matrix, dtype=np.float64)
        self._highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)

    def add_columns(self, costs: Floats, matrix: Any) -> None:
        columns, count = csc_array(matrix, dtype=np.float64), len(costs)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(
            count, costs, *bounds, columns.nnz, columns.indptr, columns.indices, columns.data
        )

    def drop_columns(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns)

    def solve(self) -> tuple[Floats, Floats, Floats]:
        """Returns the columns' values and reduced costs, and the rows' duals.

        A dual with the wrong sign is set to zero, so any bound that is built on the duals is valid
        whatever the solver's tolerances were.
        """
        self._highs.run()
        self._highs.setOptionValue("simplex_strategy", _PRIMAL)  # new columns keep the basis valid
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual)
        duals[np.isinf(np.where(duals > 0, self.lower, self.upper))] = 0.0
        return np.array(solution.col_value), np.array(solution.col_dual), duals

    def worth(self, duals: Floats) -> float:
        """The duals times the rows' bounds."""
        return float(duals[duals != 0] @ np.where(duals > 0, self.lower, self.upper)[duals != 0])

    def solve_binary(self, cutoff: float, seconds: float) -> tuple[Flags | None, float]:
        """Returns the best integer solution that it finds, and a bound of at most `cutoff`."""
        count = self._highs.getNumCol()
        self._highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        settings = {"time_limit": seconds, "objective_bound": cutoff, "mip_rel_gap": 1e-9}
        for name, value in (settings | {"mip_abs_gap": 0.0}).items():
            self._highs.setOptionValue(name, value)
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == _STATUS.kInfeasible:
            return None, cutoff
        values = np.array(self._highs.getSolution().col_value)
        bound = info.mip_dual_bound if status in (_STATUS.kOptimal, _STATUS.kTimeLimit) else -np.inf
        return (values > 0.5 if info.primal_solution_status == 2 else None), min(cutoff, bound)
