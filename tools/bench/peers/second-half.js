// Runs the one stage of run.json in two halves, and prints them as `rb run --json` prints two stages.
// node second-half.js LIBRARY [--profile], where LIBRARY is the address of the built @rb/simulation/node.
import { argv, stdout } from "node:process";

const { loadSimulation } = await import(argv[2]);
const simulation = await loadSimulation("run.json", { overwrite: true, profile: argv[3] === "--profile" });
const [first] = (await simulation.run({ steps: simulation.settings.stages[0].steps / 2 })).stages;
const [whole] = (await simulation.run()).stages;

/** All numbers of a summary's times, less those of an earlier one. */
function since(now, before) {
  if (typeof now !== "object") return now && now - before;
  return Object.fromEntries(Object.entries(now).map(([key, value]) => [key, since(value, before[key])]));
}

const { steps, seconds, profile } = whole;
stdout.write(JSON.stringify({ stages: [first, since({ steps, seconds, profile }, first)] }));
