"""A tour with time windows in PyVRP: one vehicle, whose depot is node 0. It proves nothing."""

import numpy as np
import pyvrp
from peer_protocol import serve
from pyvrp.stop import MaxRuntime


def solve(data, seconds):
    times, closes = np.array(data["setup_time"]), data["latest_finish"]
    clients = [
        pyvrp.Client(job["class"], tw_early=job["release"], tw_late=job["deadline"])
        for job in data["jobs"]
    ]
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=clients,
        depots=[pyvrp.Depot(0, tw_late=closes)],
        vehicle_types=[pyvrp.VehicleType(1, tw_late=closes)],
        distance_matrices=[times],
        duration_matrices=[times],
    )
    result = pyvrp.solve(problem, MaxRuntime(seconds), collect_stats=False)
    return "feasible" if result.is_feasible() else "unknown", result.cost(), None


if __name__ == "__main__":
    serve(solve)
