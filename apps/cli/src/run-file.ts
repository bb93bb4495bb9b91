import type { Simulation } from "@rb/simulation";
import { loadSimulation, type LoadOptions } from "@rb/simulation/node";
import { InvalidArgumentError, Option } from "commander";
import { describeBox, rounded } from "./format.js";
import { tell, warn } from "./terminal.js";

export const jsonOption = (): Option => new Option("--json", "print one JSON document, with all digits");

export function setOption(): Option {
  return new Option("--set <NAME=VALUE>", "give one of the run file's variables a value; may be repeated").argParser(
    (text, earlier: Record<string, string> | undefined) => {
      const at = text.indexOf("=");
      if (at < 1) throw new InvalidArgumentError("Write it like --set T=310K.");
      return { ...earlier, [text.slice(0, at).trim()]: text.slice(at + 1).trim() };
    },
  );
}

/** Loads a run file, and says what it holds. */
export async function load(file: string, options: LoadOptions): Promise<Simulation> {
  const simulation = await loadSimulation(file, { ...options, warn });
  const { system, state, largestShift } = simulation;
  const units = system.units.name;
  const counts = system.moleculeTypes.map(
    ({ name }, t) => `${system.molecules.type.filter((type) => type === t).length} ${name}`,
  );
  tell(`${counts.join(", ")} (${system.sites.count} sites) in ${describeBox(state.box, units)}`);
  if (largestShift !== undefined) {
    tell(
      `Fitted rigid bodies to the file: the largest shift is ${rounded(largestShift, 2)}${units === "md" ? " nm" : ""}`,
    );
  }
  return simulation;
}

export function jobsOption(): Option {
  return new Option("--jobs <N>", "how many runs at a time; by default one a core").argParser((text) => {
    if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 to 9999.");
    return Number(text);
  });
}
