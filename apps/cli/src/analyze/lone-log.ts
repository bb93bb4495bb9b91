import { mdUnits, reducedUnits, type Units } from "@rb/core";
import { refuse } from "../files.js";
import { warn } from "../terminal.js";
import type { Input, InputFlags } from "./input.js";
import { columnsOf, readLog, type Log } from "./log.js";
import { runOfLog } from "./own-run.js";

/** A CSV log on its own. If it lies in its run's directory, that tells its units and whether it is whole. */
export async function openLoneLog(path: string, flags: InputFlags): Promise<Input> {
  const { temperature, pressure, ensemble } = flags;
  const run = await runOfLog(path);
  const log = { path, mayBeCut: run !== undefined && run.outcome !== "finished", warn };
  const stages = new Set<string | undefined>();
  let last: string | undefined;
  for await (const row of readLog({ ...log, warn: () => undefined })) stages.add((last = row.stage?.trim()));
  const { stage = last } = flags;
  const named = [...stages].filter((name) => name !== undefined && name !== "");
  const columns =
    (await columnsOf(log, stage)) ??
    refuse("The log has no such rows.", `Check the file and --stage. Its stages: ${named.join(", ") || "none"}.`, path);
  if (flags.units === "real" || flags.units === "metal") {
    refuse(`A log is not converted from ${flags.units} units.`, "Give one in md or in reduced units.", path);
  }
  const unitsName = flags.units ?? run?.units;
  if (run && unitsName !== run.units)
    refuse(`The run of this log is in ${run.units} units.`, "Leave out --units.", path);
  if (!unitsName) {
    const reason = "A log alone does not say its units, so they are taken as kJ/mol, K, nm and ps.";
    warn({ reason, cure: "Give --units md or --units reduced, or analyse the run's directory." });
  }
  const units = unitsName === "reduced" ? reducedUnits : mdUnits;
  const isOurs = ["kinetic", "conserved", "temperature", "temperatureTranslational"].every((name) =>
    columns.includes(name),
  );
  const degreesOfFreedom =
    run?.stages.find(({ name }) => name === stage)?.degreesOfFreedom ??
    (isOurs ? await freedomOf(log, stage, units) : undefined);
  const others = named.length > 1 && flags.stage === undefined ? `, the last of ${named.join(", ")}` : "";
  return {
    context: { units, temperature, pressure, ensemble, degreesOfFreedom, columns, hasOtherColumns: !isOurs },
    facts: stage ? [["Stage", stage + others]] : [],
    files: [path],
    rows: () => readLog(log, stage),
  };
}

/** Only a temperature from the momenta of `kinetic` gives a whole number: that of a run's first row, or of an older log. */
async function freedomOf(log: Log, stage: string | undefined, { boltzmann }: Units): Promise<number | null> {
  for await (const { values } of readLog({ ...log, warn: () => undefined }, stage)) {
    const freedom = (2 * values.kinetic) / (boltzmann * values.temperature);
    if (Number.isFinite(freedom)) return Math.abs(freedom - Math.round(freedom)) < 1e-3 ? Math.round(freedom) : null;
  }
  return null;
}
