// Times a step's position and velocity stages on 4,000 waters: npx tsx tools/bench/constraints.ts
import { Constraints, solverChoices, type Constraint } from "@rb/constraints";
import { Random } from "@rb/math";

const WATERS = 4000;
const DT = 0.002;
const KT = 2.5;
const SITES = [0, 0, 0, 0.075695, 0.058588, 0, -0.075695, 0.058588, 0];

const random = new Random(1);
const inverseMass = Float64Array.from({ length: 3 * WATERS }, (_, i) => (i % 3 === 0 ? 1 / 15.9994 : 1 / 1.008));
const start = Float64Array.from({ length: 9 * WATERS }, (_, i) => SITES[i % 9]);
const list = Array.from({ length: WATERS }, (_, n): Constraint[] => [
  { points: [3 * n, 3 * n + 1], length: 0.09572 },
  { points: [3 * n, 3 * n + 2], length: 0.09572 },
  { points: [3 * n + 1, 3 * n + 2], length: 0.15139 },
]).flat();

for (const solver of solverChoices.filter((choice) => choice !== "auto").reverse()) {
  const before = performance.now();
  const constraints = new Constraints(list, inverseMass, start, { solver });
  const setUp = performance.now() - before;
  const position = start.slice();
  const reference = start.slice();
  const momentum = start.map((_, i) => Math.sqrt(KT / inverseMass[Math.floor(i / 3)]) * random.normal());
  constraints.place(position);
  let [positions, velocities] = [Infinity, Infinity];
  for (let step = 0; step < (solver === "settle" ? 300 : 20); step++) {
    reference.set(position);
    for (let i = 0; i < position.length; i++) position[i] += DT * inverseMass[Math.floor(i / 3)] * momentum[i];
    const drifted = performance.now();
    constraints.constrainPositions(position, reference, momentum, DT);
    const constrained = performance.now();
    constraints.projectMomenta(position, momentum);
    velocities = Math.min(velocities, performance.now() - constrained);
    positions = Math.min(positions, constrained - drifted);
  }
  const times = `positions ${positions.toFixed(3)} ms, velocities ${velocities.toFixed(3)} ms`;
  console.log(
    `${solver}: ${times}, set-up ${setUp.toFixed(0)} ms, error ${constraints.residual(position).toExponential(1)}`,
  );
}
