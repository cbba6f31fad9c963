"""Finds the sets of nodes that a solution's units enter too seldom, by pushing as much flow to a node as will go."""

from collections import defaultdict

from slabplan.search.bounds.program import Indices, Reals

#: Less than this is not worth a search.
TRICKLE = 0.002


class Bottlenecks:
    def __init__(self, tails: Indices, heads: Indices, flows: Reals, source: int) -> None:
        #: A node that is known to get all that any sink wants may be added, which shortens the searches.
        self.sources = {source}
        self._into: dict[int, dict[int, float]] = defaultdict(dict)
        for tail, head, flow in zip(tails.tolist(), heads.tolist(), flows.tolist(), strict=True):
            self._into[head][tail] = self._into[head].get(tail, 0.0) + flow
            self._into[tail].setdefault(head, 0.0)

    def before(self, sink: int, wanted: float) -> list[int] | None:
        """The smallest set that gets the least flow, if that is less than is wanted. The sink comes first."""
        pushed: list[tuple[int, int, float]] = []
        try:
            while wanted > TRICKLE:
                onward = self._paths_to(sink)
                path, node = [], next(reversed(onward))
                if node not in self.sources:
                    return list(onward)
                while onward[node] != node:
                    path.append((node, node := onward[node]))
                flow = min(self._into[head][tail] for tail, head in path)
                for tail, head in path:
                    pushed += (tail, head, self._into[head][tail]), (head, tail, self._into[tail][head])
                    self._into[head][tail] -= flow
                    self._into[tail][head] += flow
                wanted -= flow
            return None
        finally:
            for tail, head, room in reversed(pushed):
                self._into[head][tail] = room

    def _paths_to(self, sink: int) -> dict[int, int]:
        """The next node on a way with room to the sink, for the nodes that are found up to a source."""
        onward, queue = {sink: sink}, [sink]
        for head in queue:
            for tail, room in self._into[head].items():
                if room > TRICKLE and tail not in onward:
                    onward[tail] = head
                    if tail in self.sources:
                        return onward
                    queue.append(tail)
        return onward
