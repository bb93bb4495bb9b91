import type { Backend, Simulation } from "@rb/simulation";
import { loadSimulation, type LoadOptions } from "@rb/simulation/node";
import { InvalidArgumentError, Option } from "commander";
import { refuse } from "./files.js";
import { describeBox, rounded } from "./format.js";
import { STOP_SIGNALS, tell, warn } from "./terminal.js";

export const jsonOption = (): Option => new Option("--json", "print one JSON document, with all digits");

export function setOption(): Option {
  return new Option("--set <NAME=VALUE>", "give one of the run file's variables a value; may be repeated").argParser(
    assignments,
  );
}

/** Collects the `NAME=VALUE` of a flag that may be repeated. */
export function assignments(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it like T=310K.");
  const name = text.slice(0, at).trim();
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`Give ${name} only once.`);
  return { ...earlier, [name]: text.slice(at + 1).trim() };
}

/** Aborts on Ctrl-C, SIGTERM or SIGHUP. It outlasts the first, as npm passes on a Ctrl-C that the terminal has sent us already. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const signal of STOP_SIGNALS) process.on(signal, () => stop.abort());
  return stop.signal;
}

/** Loads a run file, and says what it holds. */
export async function load(file: string, options: LoadOptions): Promise<Simulation> {
  const simulation = await loadSimulation(file, { ...options, warn });
  const { system, box, largestShift, assumedUnits } = simulation;
  const units = system.units.name;
  const copies = system.moleculeTypes.map(() => 0);
  for (const type of system.molecules.type) copies[type]++;
  const counts = system.moleculeTypes.map(({ name }, t) => `${copies[t]} ${name}`);
  tell(`${counts.join(", ")} (${system.sites.count} sites) in ${describeBox(box, units)}`);
  if (assumedUnits) tell(`The structure does not give its units, which are taken as ${assumedUnits}`);
  if (largestShift !== undefined) {
    tell(
      `Fitted rigid bodies to the file: the largest shift is ${rounded(largestShift, 2)}${units === "md" ? " nm" : ""}`,
    );
  }
  return simulation;
}

export function tellBackend({ name, lanes, compiler, reason }: Backend): void {
  tell(`Back end: ${name}, ${lanes} lanes${compiler === undefined ? "" : `, ${compiler}`}. ${reason}`);
}

/** One state is evaluated on WebAssembly, unless the run file asks for the native back end. */
export function tellIfNative({ backend, backendDemand }: Simulation): void {
  if (backendDemand.backend === "native") tellBackend(backend);
}

/** No flag is accepted and then ignored. */
export function refuseUnused<Flags>(flags: Flags, keys: readonly (keyof Flags & string)[], why: string): void {
  const key = keys.find((each) => flags[each] !== undefined);
  if (key) refuse(`--${key} has no use here: ${why}.`, "Leave it out.");
}

export function jobsOption(): Option {
  return countOption("--jobs <N>", "how many runs at a time; by default one a core");
}

export function countOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => {
    if (!/^[1-9]\d{0,4}$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 to 99999.");
    return Number(text);
  });
}

export function numberAbove(above: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (Number.isFinite(value) && value > above) return value;
    throw new InvalidArgumentError(`Give a number${above === 0 ? " above 0" : ""} with no unit.`);
  };
}
