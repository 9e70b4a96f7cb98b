"""A linear programme on HiGHS that grows by columns and rows, and keeps its basis."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from vrpsa_cli.runtime.arrays import Floats, Indices

_DUAL, _PRIMAL = 1, 4  # simplex methods: for after new rows, and after new columns


class Master:
    """Minimises over non-negative columns. Nothing stops a solve, so a large one needs a child."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        self._method = _DUAL
        self.lower, self.upper = np.zeros(0), np.zeros(0)

    def add_rows(self, lower: Any, upper: Any, matrix: Any = None) -> None:
        """`matrix` has a row for each bound and a column for each column; by default all zero."""
        rows = csr_array((len(lower), 1) if matrix is None else matrix, dtype=np.float64)
        self._highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self._method = _DUAL

    def drop_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows)
        self.lower, self.upper = np.delete(self.lower, rows), np.delete(self.upper, rows)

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
        self._run()
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual)
        duals[np.isinf(np.where(duals > 0, self.lower, self.upper))] = 0.0
        return np.array(solution.col_value), np.array(solution.col_dual), duals

    def probe(self, lower: Floats, upper: Floats, matrix: Any) -> float:
        """The optimum with more rows, which are then taken out again."""
        basis, first = self._highs.getBasis(), len(self.lower)
        self.add_rows(lower, upper, matrix)
        self._run()
        value = float(self._highs.getObjectiveValue())
        self.drop_rows(np.arange(first, len(self.lower)))
        self._highs.setBasis(basis)
        return value

    def _run(self) -> None:
        self._highs.setOptionValue("simplex_strategy", self._method)
        self._highs.run()
        self._method = _PRIMAL

    def worth(self, duals: Floats) -> float:
        """The duals times the rows' bounds."""
        return float(duals[duals != 0] @ np.where(duals > 0, self.lower, self.upper)[duals != 0])
