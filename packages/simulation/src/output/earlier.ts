import type { InputError } from "@rb/core";
import { openFrames } from "@rb/io";
import { parse } from "yaml";
import type { SavedFiles } from "../checkpoint/checkpoint.js";
import { DRAFT_ENDING, type Storage } from "../host.js";
import type { RecordedStage } from "../plan/record.js";
import type { RunPlan } from "../plan/run-plan.js";
import { isDynamics } from "../plan/types.js";
import { decodeStatus, STATUS_FILE, type RunStatus } from "./status.js";
import { ANALYSES_FILE, isStream, SETTINGS_FILE, type OutputFile } from "./targets.js";

/** What a run may do with the output of an earlier one. */
export interface OutputPolicy {
  readonly overwrite?: boolean;
  readonly resume?: boolean;
}

interface Claim extends OutputPolicy {
  readonly files: readonly OutputFile[];
  /** The files from which the run goes on. */
  readonly saved?: SavedFiles;
  /** The text of its own settings file. */
  readonly settings: string;
}

const SETTINGS = /^# Every value that this run used/;

/** How each kind of file begins, in every release. A trajectory may look like that of any other program. */
export const SIGNATURES: Readonly<Record<OutputFile["role"], RegExp | undefined>> = {
  settings: SETTINGS,
  status: /^\{\s*"version": ?\d+,\s*"outcome":/,
  analyses: /^\{\s*"version": ?\d+,\s*"results": ?\[\s*(\]|\{\s*"stage":)/,
  log: /^stage,step,time,potential,/,
  checkpoint: /^RBCHKPT\n/,
  trajectory: undefined,
};

const MOVE_AWAY = "Move that away, or choose another output.directory.";

/** The files that the run is to replace. Refuses the run if one of them is input, is not rb's, or is not to be lost. */
export async function filesToReplace(plan: RunPlan, storage: Storage, claim: Claim): Promise<OutputFile[]> {
  const earlierSettings = storage.text(storage.resolve(plan.directory, SETTINGS_FILE));
  const earlier = claim.files.filter((file) => replacesFile(file, storage, claim, earlierSettings));
  if (claim.resume && (await isLastCheckpointGone(plan, storage, claim))) throw checkpointGone(plan, storage);
  if (earlier.length === 0 || claim.overwrite) return earlier;
  const [{ path, entry }] = earlier;
  if (!claim.resume) {
    throw entry.error(
      `${path} holds earlier output.`,
      "Continue that run with --resume, replace it with --overwrite, or choose another output.directory.",
    );
  }
  const isSameRun = !claim.saved && earlierSettings === claim.settings;
  if (!claim.saved && (await diedBeforeSaving(plan, storage, earlier, isSameRun))) return earlier;
  if (isSameRun) throw checkpointGone(plan, storage);
  throw entry.error(
    `${path} holds earlier output.`,
    "No checkpoint of this run accounts for it: move it away, or start again with rb run --overwrite.",
  );
}

function checkpointGone({ runFile, directory }: RunPlan, storage: Storage): InputError {
  return runFile.root
    .at("output")
    .error(
      `${storage.resolve(directory)} holds this run's output, but its checkpoint is gone.`,
      "Put the checkpoint back. To lose that output and start again, remove it or use rb run --overwrite.",
    );
}

/** Stages may have checkpoints of their own. Going on from an earlier stage's would cut off what the later ones wrote. */
async function isLastCheckpointGone(plan: RunPlan, storage: Storage, { files, saved }: Claim): Promise<boolean> {
  const isCut = (file: OutputFile): boolean => storage.size(file.path) > (saved?.[file.key]?.size ?? Infinity);
  const status = files.some(isCut) ? await statusAmong(files, storage) : undefined;
  if (status?.outcome !== "finished" && status?.outcome !== "stopped") return false;
  const last = status.stages.findLastIndex(({ steps, finished }) => steps > 0 || finished);
  const target = plan.stages.at(Math.max(0, last))?.output.checkpoint;
  return target !== undefined && !storage.exists(storage.resolve(target.directory, target.file));
}

async function statusAmong(files: readonly OutputFile[], storage: Storage): Promise<RunStatus | undefined> {
  const file = files.find(({ role, path }) => role === "status" && storage.exists(path));
  return file && decodeStatus(storage.read(file.path));
}

/** Whether a file is there which the run does not go on from. Refuses one that is not the run's to replace. */
function replacesFile(file: OutputFile, storage: Storage, claim: Claim, earlierSettings: string): boolean {
  const { role, key, path, entry, isNamed } = file;
  const { saved, overwrite } = claim;
  const existing = storage.existing(path, SIGNATURES[role]);
  const isContinued = saved !== undefined && (!isStream(file) || saved[key] !== undefined);
  // The recorded settings may be the run file of the run that goes on.
  const isOwnSettings = isContinued && role === "settings" && SETTINGS.test(earlierSettings);
  const input = [...(isOwnSettings ? [] : [path]), path + DRAFT_ENDING].find(
    (name) => storage.existing(name) === "input",
  );
  if (input !== undefined) {
    const cure = "Give the output another file or directory.";
    throw entry.at("file").error(`The ${role} would replace ${input}, which is input of this run.`, cure);
  }
  if (existing === "nothing" || (existing === "device" && isStream(file))) return false;
  if (existing === "folder" || existing === "device") {
    throw entry.error(`The ${role} cannot be written to the ${existing} ${path}.`, "Give it a plain file.");
  }
  const isOurs =
    existing !== "other file" ||
    (role === "trajectory" &&
      (isContinued || recordedFiles(earlierSettings).some((other) => other.file === file.file)));
  if (!isOurs && !(isNamed && overwrite)) {
    const cure = isNamed ? "Give the output another name, or replace that with --overwrite." : MOVE_AWAY;
    throw entry.error(`The ${role} would replace ${path}, which no run of rb wrote here.`, cure);
  }
  return !isContinued;
}

async function diedBeforeSaving(
  plan: RunPlan,
  storage: Storage,
  found: readonly OutputFile[],
  isSameRun: boolean,
): Promise<boolean> {
  if (found.some(({ role }) => role === "checkpoint" || role === "analyses")) return false;
  const status = await statusAmong(found, storage);
  if (status && (status.outcome === "finished" || status.savedSteps > 0)) return false;
  if (status && isSameRun) return true;
  // Otherwise the files must tell: a run writes its first checkpoint right after the row and the frame of its start.
  const most = isDynamics(plan.stages[0]) ? 1 : 0;
  for (const file of found.filter(isStream)) if (await holdsMoreThan(most, file, storage)) return false;
  return true;
}

/** Of rows or of frames. What cannot be read may hold any number. */
async function holdsMoreThan(most: number, { role, path }: OutputFile, storage: Storage): Promise<boolean> {
  if (storage.size(path) === 0) return false;
  if (role === "log") return storage.start(path).trim().split("\n").length - 1 > most;
  try {
    const frames = (await openFrames(storage.read(path), { warn: () => undefined }))[Symbol.asyncIterator]();
    for (let count = 0; count <= most; count++) if ((await frames.next()).done) return false;
    await frames.return?.();
    return true;
  } catch {
    return true;
  }
}

/** The files that a run writes, by the text of its settings file. None if rb did not write that text. */
export function recordedFiles(settings: string): Pick<OutputFile, "role" | "file">[] {
  if (!SETTINGS.test(settings)) return [];
  try {
    // The models come first, and may be megabytes.
    const { stages } = parse(settings.slice(settings.indexOf("\nstages:") + 1)) as { stages: RecordedStage[] };
    const named = (["checkpoint", "log", "trajectory"] as const).flatMap((role) =>
      stages
        .flatMap(({ output }) => [output[role]].flat())
        .flatMap((part) => (part ? [{ role, file: part.file }] : [])),
    );
    return [
      { role: "status", file: STATUS_FILE },
      ...named,
      { role: "analyses", file: ANALYSES_FILE },
      { role: "settings", file: SETTINGS_FILE },
    ];
  } catch {
    return [];
  }
}
