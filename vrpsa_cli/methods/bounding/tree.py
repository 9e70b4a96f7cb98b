"""Branch, cut and price. Work always goes to the node with the least bound."""

import heapq
import itertools
from collections.abc import Iterator

from vrpsa_cli.methods.bounding.branching import choose_branches
from vrpsa_cli.methods.bounding.closing import MOST_WORK, can_list, list_routes
from vrpsa_cli.methods.bounding.node import TreeNode
from vrpsa_cli.methods.bounding.relaxation import MARGIN, Relaxation
from vrpsa_cli.problem.plan import Tour

TOLERANCE = 0.05  # the share of its gap that a node's column generation may leave
PROGRESS, PATIENCE = 0.03, 3  # after so many rounds of cuts that gain less of the gap, it branches
FIRST_LISTING = 0.012  # the relative gap from which listing routes is tried
MOST_NODES = 1_000  # that are open, which limits the memory


class BranchingTree:
    """Bounds are in the relaxation's unit."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.source = "column generation"  # the strongest step so far
        self.converged = False  # pricing has finished at the root
        self.tours: list[Tour] | None = None  # the relaxation's best, if they are below the plan
        self._open: list[tuple[float, int, TreeNode, Iterator[None]]] = []
        self._order = itertools.count()
        self._listable = FIRST_LISTING * relaxation.target

    @property
    def bound(self) -> float:
        return min([self.relaxation.target, *(entry[0] for entry in self._open[:1])])

    def bounds(self) -> Iterator[float]:
        """Yields a bound on all plans after each step, until no step can raise it."""
        root = TreeNode(self.relaxation)
        self._queue(root, self._steps(root))
        while self.bound < self.relaxation.target and len(self._open) < MOST_NODES:
            *_, node, steps = heapq.heappop(self._open)
            for _ in itertools.islice(steps, 1):
                self._queue(node, steps)
            yield self.bound

    def _queue(self, node: TreeNode, steps: Iterator[None]) -> None:
        heapq.heappush(self._open, (node.bound, next(self._order), node, steps))

    def _steps(self, node: TreeNode) -> Iterator[None]:
        """Raises the node's bound by columns and cuts, and then closes or splits it."""
        relaxation, stalled, tolerance = self.relaxation, 0, TOLERANCE
        while True:
            before = node.bound
            for _ in node.generate(tolerance):
                self.converged |= bool(node.bound >= relaxation.target)
                yield
            self.converged |= bool(node.arcs)
            if node.bound >= relaxation.target or not node.arcs:
                self._settle(node.bound, None)
                return
            gap = relaxation.target - node.bound
            node.forbid_dear_legs()
            if gap < self._listable and can_list(node) and self._close(node):
                return
            stalled += node.bound - before < PROGRESS * gap
            if stalled < PATIENCE and node.cut():
                continue
            if branches := choose_branches(node.master):
                self.source = "branching"
                for child in (TreeNode(relaxation, node, row) for row in branches):
                    self._queue(child, self._steps(child))
                return
            if not tolerance:
                self._settle(node.bound, _whole_tours(node))
                return
            tolerance = 0.0

    def _settle(self, bound: float, tours: list[Tour] | None) -> None:
        """A node that cannot be raised caps the proof, so dearer plans no longer matter."""
        if bound < self.relaxation.target:
            self.relaxation.target, self.tours = bound, tours or self.tours

    def _close(self, node: TreeNode) -> bool:
        """Solves the node by listing its routes. After a failure, the gap must first shrink."""
        target, supply = self.relaxation.target, self.relaxation.supply
        if listed := list_routes(node, target):
            routes, partitioner = listed
            found, bound = partitioner.cheapest(target, MOST_WORK)
            node.bound, self.source = max(node.bound, bound), "route enumeration"
            for best in map(routes.only, found):
                if best.costs.sum() <= bound * (1 + MARGIN) and best.holds.sum() <= supply:
                    self._settle(node.bound, best.tours())
            if node.bound >= self.relaxation.target:
                return True
        self._listable = 0.7 * (target - node.priced_bound)
        return False


def _whole_tours(node: TreeNode) -> list[Tour]:
    """A solution that cannot be split may still mix the directions and leg options of a route."""
    tours = {frozenset(tour.stops): tour for tour in node.master.solution()[0].tours()}
    served = sorted(stop for tour in tours.values() for stop in tour.stops)
    return list(tours.values()) if served == node.relaxation.run.customers else []
