"""One component's search over resources, if it turns out to have few."""

from mwis.exact.batch import Component
from mwis.exact.resources.search import ResourceSearch, search_resources
from mwis.graph.cover import Covering

# A pivot costs the square of the resources.
MOST_RESOURCES = 600
# Of the cliques that a cover finds, at least one in so many is needed in the end.
NEEDLESS = 4
# Below this mean degree, and with fewer vertices for each resource, the graph is as good a form.
LEAST_DEGREE, LEAST_VERTICES = 16, 1.5


class Packer:
    """Covers the edges by cliques, then searches. It reports to the component as it goes."""

    def __init__(self, component: Component) -> None:
        self._component, graph = component, component.graph()
        self._most = min(MOST_RESOURCES, graph.n / LEAST_VERTICES)
        self._covering = Covering(graph) if 2 * graph.m >= LEAST_DEGREE * graph.n else None
        self.search: ResourceSearch | None = None

    @property
    def busy(self) -> bool:
        return self._component.is_open and (self._covering or self.search) is not None

    def advance(self, budget: int) -> None:
        if self._covering is not None:
            self._cover(self._covering, budget)
        elif (search := self.search) is not None:
            component = self._component
            search.best = max(search.best, component.best)
            search_resources(search, budget)
            component.offer(search.chosen, search.weight)
            component.limit(search.bound)

    def _cover(self, covering: Covering, budget: int) -> None:
        if not covering.advance(budget):
            self._covering, sets = None, covering.sets()
            if sets.resource_count <= self._most:
                self.search = ResourceSearch.of(sets)
        elif covering.cover.count > NEEDLESS * self._most:
            self._covering = None
