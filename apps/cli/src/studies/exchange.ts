import { join, parse } from "node:path";
import { estimateOfAverage, type WhamProfile } from "@rb/analysis";
import { attempt, InputError, type Units } from "@rb/core";
import { plotSvg } from "@rb/plot";
import type { RecordedStage, Simulation } from "@rb/simulation";
import { exchangeProfile, temperatureLadder, type Coordinate, type Exchange } from "@rb/studies";
import { exchangeDefaults, runExchange } from "@rb/studies/node";
import { csv } from "../csv.js";
import { refuse } from "../files.js";
import { tooShortLegend } from "../format.js";
import { writeTogether, writeWhole } from "../outputs.js";
import { load, refuseUnused, stopSignal, tellBackend } from "../run-file.js";
import { print, printJson, table, tell, warn } from "../terminal.js";
import { cell, estimateCell, quantityOf, showProgress } from "./shared.js";

export interface ExchangeFlags {
  readonly temperatures: string;
  readonly spacing?: "geometric" | "inverse";
  readonly every: string;
  readonly coordinate?: string;
  readonly set?: Record<string, string>;
  readonly out?: string;
  readonly resume?: boolean;
  readonly overwrite?: boolean;
  readonly jobs?: number;
  readonly json?: boolean;
  readonly at?: string;
  readonly range?: string;
  readonly bins?: number;
  readonly discard?: string;
}

type Profile = WhamProfile & { readonly temperature: number };

export async function exchange(file: string, flags: ExchangeFlags): Promise<void> {
  const directory = flags.out ?? join(parse(file).dir, `${parse(file).name}.exchange`);
  const defaults = flags.resume ? exchangeDefaults(directory) : undefined;
  const simulation = await load(file, { set: flags.set, defaults });
  const { units } = simulation.system;
  const temperatures = temperaturesOf(flags, units);
  const every = stepsOf(flags.every, simulation);
  const coordinate = flags.coordinate === undefined ? undefined : parseCoordinate(flags.coordinate);
  const profileOf = planProfile(flags, coordinate, temperatures, units);
  let shown = performance.now();
  const onProgress = (rounds: number, total: number): void => {
    if (performance.now() - shown < (process.stderr.isTTY ? 100 : 10_000)) return;
    showProgress(`Round ${rounds} of ${total}`);
    shown = performance.now();
  };
  const { jobs, resume, overwrite } = flags;
  const plan = { runFile: file, directory, temperatures, every, coordinate, jobs, resume, overwrite, onProgress };
  const result = await runExchange(simulation, { ...plan, onBackend: tellBackend, warn, signal: stopSignal() });

  const hasBegun = result.temperatures.length > 0;
  if (hasBegun) await writeWhole(join(directory, "samples.csv"), samplesCsv(result, every));
  const profile = result.finished ? profileOf(result) : null;
  if (profile && coordinate) await writeProfile(directory, profile, coordinate, units);
  const summaries = result.temperatures.map(({ temperature, acceptance, averages }) => ({
    temperature,
    acceptance,
    averages,
  }));
  if (flags.json) printJson({ ...result, temperatures: summaries, profile, directory });
  else if (hasBegun) print(describe(result, Math.floor((lastStage(simulation)?.steps ?? 0) / every), profile, units));
  if (hasBegun) tell(`The output is in ${directory}`);
  if (result.finished) return;
  if (hasBegun) tell(`Stopped after ${result.rounds} rounds. To go on, repeat the command with --resume.`);
  else tell("Stopped while the start was being prepared, so nothing is written. To begin again, repeat the command.");
  process.exitCode = 1;
}

function temperaturesOf({ temperatures, spacing }: ExchangeFlags, units: Units): number[] {
  const read = (text: string): number => quantityOf("temperatures", text, "temperature", units);
  if (!temperatures.includes(":")) {
    refuseUnused({ spacing }, ["spacing"], "the temperatures are listed");
    return temperatures.split(",").map(read);
  }
  const [, from, to, count] =
    /^([^:]+):([^:]+):\s*([1-9]\d{0,3})$/.exec(temperatures) ??
    refuse(`--temperatures: "${temperatures}" is not FROM:TO:COUNT.`, "Write it like 273K:600K:10.");
  return temperatureLadder(read(from), read(to), Number(count), spacing ?? "geometric");
}

function lastStage({ settings }: Simulation): RecordedStage | undefined {
  return (settings.stages as RecordedStage[]).findLast(({ integrator }) => integrator);
}

function stepsOf(text: string, simulation: Simulation): number {
  if (!Number.isNaN(Number(text))) return Number(text);
  const timestep = lastStage(simulation)?.integrator?.timestep ?? NaN;
  return Math.round(quantityOf("every", text, "time", simulation.system.units) / timestep);
}

function parseCoordinate(text: string): Coordinate {
  const [, kind, sites] =
    /^(torsion|distance|[xyz]):(\d+(?:,\d+)*)$/.exec(text.replaceAll(" ", "")) ??
    refuse(`--coordinate: "${text}" is not KIND:SITES.`, "Write it like torsion:6,8,14,16 or distance:0,5 or x:0.");
  return { kind: kind as Coordinate["kind"], sites: sites.split(",").map(Number) };
}

function parseRange(text: string): [number, number] {
  const ends = text.split(":").map((end) => (end.trim() === "" ? NaN : Number(end)));
  if (ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1]) return [ends[0], ends[1]];
  return refuse(`--range: "${text}" is not a rising FROM:TO.`, "Give two bare numbers, like 0.3:1.2.");
}

/** Checks the flags before the run, and returns what makes the profile after it. */
function planProfile(
  flags: ExchangeFlags,
  coordinate: Coordinate | undefined,
  temperatures: readonly number[],
  units: Units,
): (result: Exchange) => Profile | null {
  const temperature = flags.at === undefined ? temperatures[0] : quantityOf("at", flags.at, "temperature", units);
  const [discard, bins] = [Number(flags.discard ?? 0.1), flags.bins ?? 24];
  if (!coordinate && (flags.at ?? flags.bins ?? flags.range ?? flags.discard) !== undefined)
    refuse("A profile needs a coordinate.", "Add --coordinate.");
  if (temperature < Math.min(...temperatures) || temperature > Math.max(...temperatures)) {
    refuse(`--at: ${temperature} is outside the temperatures.`, "Choose one from the lowest to the highest.");
  }
  if (!(discard >= 0 && discard < 1))
    refuse(`--discard: "${flags.discard ?? ""}" is not a share.`, "Give one from 0 to below 1.");
  const given = flags.range === undefined ? undefined : parseRange(flags.range);
  return ({ temperatures: series }) => {
    if (!coordinate) return null;
    const sorted = Float64Array.from(series.flatMap((each) => each.coordinate)).sort();
    // The rarest values give bins with huge errors, which would flatten the rest of the plot.
    const rare = Math.floor(0.002 * sorted.length);
    const range: [number, number] =
      given ?? (coordinate.kind === "torsion" ? [-180, 180] : [sorted[rare], sorted[sorted.length - 1 - rare]]);
    const options = { temperature, boltzmann: units.boltzmann, range, bins, discard };
    const profile = attempt(() => exchangeProfile(series, options));
    if (profile instanceof InputError) {
      warn({ ...profile.problem, reason: `There is no profile. ${profile.problem.reason}` });
      return null;
    }
    if (!profile.areErrorsReliable)
      warn({
        reason: "The run is too short for its correlation time, so the profile has no error bars.",
        cure: "Lengthen the last stage, and use --resume.",
      });
    return { temperature, ...profile };
  };
}

function samplesCsv({ temperatures }: Exchange, every: number): string {
  const rows = temperatures.flatMap(({ temperature, energy, coordinate, replica }) =>
    energy.map((value, k) => [temperature, (k + 1) * every, replica[k], value, coordinate.at(k) ?? null]),
  );
  return csv([["temperature", "steps", "replica", "energy", "coordinate"], ...rows]);
}

async function writeProfile(directory: string, profile: Profile, { kind }: Coordinate, units: Units): Promise<void> {
  const { centres, freeEnergy, temperature } = profile;
  const [y, errors] = [freeEnergy.map(({ value }) => value), freeEnergy.map(({ error }) => error)];
  const rows = centres.map((centre, k) => [centre, y[k], errors[k]]);
  const inMd = (unit: string): string => (units.name === "md" ? unit : "");
  const axes = {
    x: { label: kind + (kind === "torsion" ? " (°)" : inMd(" (nm)")) },
    y: { label: `free energy at T = ${cell(temperature, 4)}${inMd(" K (kJ/mol)")}` },
  };
  const lines = [{ name: "free energy", x: centres, y, errors }];
  await writeTogether([
    [join(directory, "profile.csv"), csv([[kind, "freeEnergy", "error"], ...rows])],
    [join(directory, "profile.svg"), plotSvg({ ...axes, lines })],
  ]);
}

function describe(
  { finished, temperatures, rounds, roundTrips, roundTripTime }: Exchange,
  plannedRounds: number,
  profile: Profile | null,
  units: Units,
): string {
  const ladder = temperatures.map(({ temperature, acceptance, averages: { potential } }, k) => [
    String(k),
    cell(temperature, 5),
    estimateCell(estimateOfAverage(potential)),
    cell(acceptance, 2),
  ]);
  const each =
    roundTripTime === null ? "" : `, one in ${cell(roundTripTime)}${units.name === "md" ? " ps" : ""} for each replica`;
  const lines = [
    `The exchange ${finished ? "finished" : "was interrupted"}: ${rounds} of ${plannedRounds} rounds are done.`,
    table([["", "temperature", "potential", "acceptance upwards"], ...ladder], "rrrr"),
    `${rounds} rounds of swaps; ${roundTrips} round trips${each}`,
  ];
  if (profile) {
    const rows = profile.centres.map((centre, k) => [cell(centre, 4), estimateCell(profile.freeEnergy[k])]);
    lines.push(table([["coordinate", `free energy at ${cell(profile.temperature, 5)}`], ...rows], "rr"));
  }
  return [...lines, ...tooShortLegend(lines.join())].join("\n\n");
}
