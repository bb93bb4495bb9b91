"""What a call costs for 1,000 atoms, beside the same call within Node. Run: npm run test:python -- --bench"""

import json
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import rb

LATTICE = {"model": "argon", "kind": "sc", "cells": 10}
RUN_FILE = {
    "system": {"lattice": LATTICE, "density": "1.3 g/cm^3", "temperature": 90},
    "stages": [{"steps": "endless"}],
}
IN_NODE = """
import { createSimulation } from "@rb/simulation";
const simulation = await createSimulation(process.argv[1]);
await simulation.run({ steps: 500 });
const [x, v] = [simulation.positions(), simulation.velocities()];
const calls = [
  () => simulation.time,
  () => simulation.positions(),
  () => simulation.velocities(),
  () => simulation.run({ steps: 1 }),
  () => { x[0] += 1e-9; simulation.setPositions(x); simulation.positions(); },
  () => { v[0] += 1e-9; simulation.setVelocities(v); simulation.positions(); },
  () => simulation.energy(),
];
for (const call of calls) {
  const times = [];
  while (times.length < 1000) {
    const began = performance.now();
    await call();
    times.push(performance.now() - began);
  }
  console.log(times.sort((a, b) => a - b)[500]);
}"""

node = ["node", "--input-type=module", "--eval", IN_NODE, json.dumps(RUN_FILE)]
in_node = subprocess.check_output(node, cwd=Path(__file__).parent.parent / "cli").split()

began = time.perf_counter()
simulation = rb.Simulation(RUN_FILE)
print(f"{len(simulation.sites)} atoms, started in {time.perf_counter() - began:.2f} s. Medians, in ms:")
simulation.step(500)
x, v = simulation.positions.copy(), simulation.velocities.copy()
calls: dict[str, Callable[[], object]] = {
    "time": lambda: simulation.time,
    "positions": lambda: simulation.positions,
    "velocities": lambda: simulation.velocities,
    "step(1)": simulation.step,
    "set(positions)": lambda: simulation.set(positions=x),
    "set(velocities)": lambda: simulation.set(velocities=v),
    "energy()": simulation.energy,
}
print(f"{'':16} Python   Node  added")
for (name, call), own in zip(calls.items(), map(float, in_node), strict=True):
    times = []
    for _ in range(1000):
        # A state that has not changed would cost less.
        x[0, 0] += 1e-9
        v[0, 0] += 1e-9
        began = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - began))
    median = statistics.median(times)
    print(f"{name:16} {median:6.2f} {own:6.2f} {median - own:6.2f}")
