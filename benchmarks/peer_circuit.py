"""A cheapest path in CP-SAT: a circuit from node 0 and back, with no time variables."""

from graphlib import TopologicalSorter
from itertools import permutations

from ortools.sat.python import cp_model
from peer_protocol import serve, solve_by_cpsat


def build(data):
    model, cost = cp_model.CpModel(), data["setup_cost"]
    nodes = range(len(cost))
    precedences = [(first + 1, second + 1) for first, second in data["precedences"]]
    excluded = _excluded_arcs(nodes, precedences)
    arcs = [
        (i, j, model.new_bool_var(""))
        for i, j in permutations(nodes, 2)
        if not data["forbidden"][i][j] and (i, j) not in excluded
    ]
    model.add_circuit(arcs)
    model.minimize(sum(cost[i][j] * taken for i, j, taken in arcs))
    if precedences:
        place = [model.new_int_var(0, len(nodes) - 1 if node else 0, "") for node in nodes]
        for i, j, taken in arcs:
            if j:
                model.add(place[j] == place[i] + 1).only_enforce_if(taken)
        for first, second in precedences:
            model.add(place[first] < place[second])
    return model


def _excluded_arcs(nodes, precedences):
    """Those that would skip a node which has to come between their ends."""
    parents = {node: set() for node in nodes}
    for first, second in precedences:
        parents[second].add(first)
    ancestors, excluded = {}, set()
    for node in TopologicalSorter(parents).static_order():
        remote = set().union(*(ancestors[parent] for parent in parents[node]))
        ancestors[node] = remote | parents[node]
        excluded.update((other, node) for other in remote)
    return excluded.union(*([(0, second), (first, 0)] for first, second in precedences))


if __name__ == "__main__":
    serve(lambda data, seconds: solve_by_cpsat(build(data), seconds))
