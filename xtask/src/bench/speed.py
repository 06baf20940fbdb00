"""A generated lasso on 25 nodes. `write` saves it as a scenario, and `measure` times the peers on it."""
import sys
import time
from pathlib import Path

import numpy as np
from tvopt import costs, distributed_solvers, networks

NODES, SAMPLES, UNKNOWNS, LINKS, L1, STEP = 25, 10, 5, 165, 0.01, 0.01

rng = np.random.default_rng(1)
rows = rng.normal(size=(NODES, SAMPLES, UNKNOWNS))
targets = rows @ rng.normal(size=(UNKNOWNS, 1)) + 0.1 * rng.normal(size=(NODES, SAMPLES, 1))
links = rng.permutation(np.transpose(np.triu_indices(NODES, 1)))[:LINKS]
linked = np.zeros((NODES, NODES))
linked[links[:, 0], links[:, 1]] = linked[links[:, 1], links[:, 0]] = 1
weights = linked / (1 + np.maximum.outer(linked.sum(0), linked.sum(0)))
weights += np.diag(1 - weights.sum(0))


def write():
    owners = np.repeat(np.arange(NODES), SAMPLES)
    samples = np.column_stack([owners, rows.reshape(-1, UNKNOWNS), targets.ravel()])
    np.savetxt("samples.csv", samples, "%.17g", ",", header="node,a1,a2,a3,a4,a5,y", comments="")
    np.savetxt("links.csv", links, "%d", ",", header="from,to", comments="")
    Path("scenario.toml").write_text(
        f"[problem]\nkind = 'regression'\nsamples = 'samples.csv'\nl1 = {L1}\n"
        "[network]\nlinks = 'links.csv'\ntwo_way = true\nvalues = 'f64'\n"
        f"[method]\nname = 'dpgm'\nstep = {STEP}\n[run]\nprecision = 'f64'\n"
    )
    print(NODES)


def with_tvopt(rounds):
    problem = {
        "f": costs.SeparableCost([costs.LinearRegression(*node) for node in zip(rows, targets)]),
        "g": costs.SeparableCost([costs.Norm_1(UNKNOWNS, L1)] * NODES),
        "network": networks.Network(linked, weights),
    }
    return distributed_solvers.dpgm(problem, STEP, num_iter=rounds).reshape(UNKNOWNS, NODES).T


def with_numpy(rounds):
    grams, moments = rows.mT @ rows, (rows.mT @ targets)[..., 0]
    x = np.zeros((NODES, UNKNOWNS))
    for _ in range(rounds):
        y = weights @ x - STEP * (np.einsum("nij,nj->ni", grams, x) - moments)
        x = np.sign(y) * np.maximum(np.abs(y) - STEP * L1, 0)
    return x


def measure():
    """Prints each peer's node updates per CPU second, and how far they end from the simulator."""
    simulated, gap = np.loadtxt("out/estimates.csv", delimiter=",", skiprows=1)[:, 2:], 0
    for solve, rounds in (with_tvopt, 2_000), (with_numpy, 200_000):
        start = time.process_time()
        x = solve(rounds)
        print(NODES * rounds / (time.process_time() - start))
        gap = max(gap, np.abs(x - simulated).max())
    print(gap)


{"write": write, "measure": measure}[sys.argv[1]]()
