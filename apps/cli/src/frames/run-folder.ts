import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { attempt, InputError } from "@rb/core";
import type { RecordedStage } from "@rb/simulation";
import { firstRow } from "../analyze/log.js";
import { outputPath, readSettings, SETTINGS_FILE } from "../analyze/settings.js";
import { warn } from "../terminal.js";
import type { Companion } from "./companion.js";

/** A stage may write to a folder within its run's. */
const MOST_LEVELS = 3;

/** What the settings of the run that wrote a trajectory say of it, if it still lies in that run's directory. */
export async function fromRunFolder(path: string): Promise<Companion | undefined> {
  for (let level = 0, directory = dirname(path); level < MOST_LEVELS; level++, directory = join(directory, "..")) {
    // Other programs have files of this name too.
    const settings = existsSync(join(directory, SETTINGS_FILE)) && attempt(() => readSettings(directory));
    if (!settings || settings instanceof InputError) continue;
    const pathOf = (stage: RecordedStage, file: string): string => outputPath(directory, settings, stage, file);
    const writes = (stage: RecordedStage): boolean =>
      stage.output.trajectory.some(({ file }) => resolve(pathOf(stage, file)) === resolve(path));
    if (!settings.stages.some(writes)) continue;
    const dynamics = settings.stages.filter(({ integrator }) => integrator);
    const log = dynamics.at(0)?.output.log;
    const logPath = log ? pathOf(dynamics[0], log.file) : undefined;
    const start =
      logPath !== undefined && existsSync(logPath)
        ? await firstRow({ path: logPath, mayBeCut: true, warn })
        : undefined;
    return {
      file: join(directory, SETTINGS_FILE),
      // Of our formats only LAMMPS's leave the unit of time open, and we write those in real.
      units: settings.units === "md" ? "real" : "reduced",
      timeAt: (step) => timeAt(step, dynamics, start),
      unwrapped: true,
    };
  }
  return undefined;
}

/** @param start The clock need not start at zero. */
function timeAt(step: number, dynamics: readonly RecordedStage[], start?: { step?: number; time?: number }): number {
  let [left, time] = [step - (start?.step ?? 0), start?.time ?? 0];
  for (const stage of dynamics) {
    const steps = stage === dynamics.at(-1) ? left : Math.min(left, stage.steps);
    time += steps * (stage.integrator?.timestep ?? 0);
    left -= steps;
  }
  return time;
}
