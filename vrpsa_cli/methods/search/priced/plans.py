"""Makes plans of the tours, keeps the best, and passes on what each timetable has shown."""

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.solution import DELAY, LATENESS
from vrpsa_cli.methods.search.params import PRICED_SEARCH as PARAMS
from vrpsa_cli.methods.search.priced.regions import Outcome, Regions
from vrpsa_cli.methods.search.priced.schedule import Schedule, trace
from vrpsa_cli.methods.search.task import Progress
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.plan import Plan, Tour, customers_of, total_cost
from vrpsa_cli.routing.planner import Planner

LAST_EFFORT = PARAMS.timetables / 3
CHECKING = 8e-6  # the seconds that the checker needs for each road of a plan
SIMULATING = 2e-8  # and a simulation, for each road and day


class Plans:
    def __init__(self, run: Run, regions: Regions, progress: Progress) -> None:
        self.run, self.regions, self.progress = run, regions, progress
        self.congestion = regions.congestion
        self.cost = run.cost  # of the best plan
        self.attempts, self.share = 0, 0.0  # so far; the share is of the whole run
        self.seconds = 0.0  # that the latest attempt took
        self._plans: list[Plan] = []  # each cheaper than the one before

    def would_gain(self, outcome: Outcome) -> bool:
        """With a target on lateness, a dearer plan may be the first to meet it."""
        return outcome.valid and (outcome.cost < self.cost or bool(self.run.options.targets))

    def attempt(self, planner: Planner, outcome: Outcome, effort: float) -> None:
        """Shifts the AVs' routes for a share of the run. HDVs take what still clashes.

        Tours that make no better plan still show how cautious the next ones must be.
        """
        if outcome.violations[LATENESS]:
            return
        run, progress, began = self.run, self.progress, self.run.clock.elapsed
        avs = [tour for tour in outcome.tours if tour.kind == AV]
        schedule = Schedule(planner, avs, self.regions.rng, run.buffer)
        ease = schedule.shift(progress.shifting(effort))
        heeded = not 0 < schedule.overload < outcome.violations[DELAY]  # the last guess
        if heeded and not schedule.dropped:
            self.congestion.learn(outcome.hold, schedule.hold, schedule.overloaded, ease)
        if self.would_gain(outcome):
            routes = schedule.fit(progress.shifting(effort))
            tours = self._hdv_tours(planner, outcome, schedule)
            hdvs = [route for tour in tours or [] if (route := trace(planner, tour))]
            if tours is not None and len(hdvs) == len(tours):
                self.keep(routes + hdvs)
        self.seconds, legs = run.clock.elapsed - began, sum(len(tour.stops) for tour in avs)
        self.share += progress.share_of(self.seconds, schedule.moves + legs)
        self.attempts += 1

        shifting = LAST_EFFORT * progress.clock.seconds if ease < 1 else 0.0
        days = run.punctuality.days if run.punctuality else 0
        roads = sum(len(route.edges) for route in (self._plans or [run.plan or []])[-1])
        progress.reserve = (CHECKING + SIMULATING * days) * roads + shifting
        progress.reserve += self.seconds - schedule.seconds

    def _hdv_tours(self, planner: Planner, own: Outcome, schedule: Schedule) -> list[Tour] | None:
        """With the customers that the AVs have given up, unless those are cheaper to leave out."""
        instance, stops = self.run.instance, list(schedule.shed)
        tours = [tour for tour in own.tours if tour.kind == HDV]
        for _, dropped in schedule.dropped:
            spare = len(tours) < instance.fleet[HDV] and instance.can_take(HDV, dropped)
            if spare and trace(planner, Tour(HDV, dropped)):
                tours.append(Tour(HDV, dropped))
            else:
                stops += customers_of(dropped)
        return self.regions.give_to_hdvs(tours, stops) if stops else tours

    def keep(self, plan: Plan | None) -> None:
        if self.run.options.targets:  # each plan must be simulated, to learn from it
            self.run.offer(plan)
            self.cost = self.run.cost
        elif plan is not None and (cost := total_cost(self.run.instance, plan)) < self.cost:
            self._plans.append(plan)
            self.cost = cost
            self.run.improved(cost)

    def hand_in(self) -> None:
        """Checking takes long, so only the best plan gets it, unless that one is rejected."""
        for plan in reversed(self._plans):
            self.run.offer(plan)
