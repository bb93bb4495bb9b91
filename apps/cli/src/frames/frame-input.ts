import { basename } from "node:path";
import type { AtomLabels, Frame, Units, Warn } from "@rb/core";
import type { FileOptions, UnitStyle } from "@rb/io";
import { Option } from "commander";
import { openFrameFile, refuse, type FrameFile } from "../files.js";
import { addInputs } from "../outputs.js";
import { warn as tellWarning } from "../terminal.js";
import type { Companion } from "./companion.js";
import { fromLammpsLog } from "./lammps-log.js";
import { fromRunFolder } from "./run-folder.js";

/** What the command line says of a structure or a trajectory. */
export interface FrameFlags {
  units?: UnitStyle;
  structure?: string;
  interval?: number;
  inputFormat?: string;
}

/** A structure, a trajectory or a checkpoint, with all that the flags and the files around it add. */
export interface FrameInput {
  readonly format: string;
  readonly units: Units["name"];
  /** Where its units come from, if neither the user, the file nor its format gave them. */
  readonly unitsNote?: string;
  /** Whether the structure gave the units. */
  readonly hasStructuresUnits: boolean;
  frames(warn?: Warn): AsyncGenerator<Frame>;
}

const STYLE_NAMES: Record<UnitStyle, string> = {
  md: "the usual units of its format",
  reduced: "reduced units",
  real: "LAMMPS's real units",
  metal: "LAMMPS's metal units",
};

export function unitsOption(): Option {
  const summary = "of a file that does not say: md (its format's usual ones), reduced, or LAMMPS's real or metal";
  return new Option("--units <units>", summary).choices(Object.keys(STYLE_NAMES));
}

/** Units come from the user, the file, its run's directory, LAMMPS's log or the structure, in this order. */
export async function openFrameInput(path: string, flags: FrameFlags): Promise<FrameInput> {
  const { structure, interval, inputFormat: format } = flags;
  const bare = await openFrameFile(path, undefined, { format, warn: () => undefined });
  checkFlags(path, bare, flags);
  const companion = await findCompanion(path, bare, flags);
  addInputs(companion?.file);
  const writtenIn = flags.units === undefined || flags.units === "md" ? (companion?.units ?? flags.units) : flags.units;
  const units = (flags.units ?? bare.stated ?? writtenIn) === "reduced" ? "reduced" : "md";
  return {
    format: bare.format,
    units,
    unitsNote: (flags.units ?? bare.stated) ? undefined : describeUnits(bare, companion),
    hasStructuresUnits: companion !== undefined && companion.file === structure,
    async *frames(warn = tellWarning) {
      let named: AtomLabels | undefined;
      let index = 0;
      for await (const stored of await openFrameFile(path, units, { format, warn, writtenIn })) {
        if (structure !== undefined) named ??= await labelsIn(structure, units, { warn, writtenIn });
        const { step, time: own } = stored;
        const fromStep = step === undefined || bare.format === "dcd" ? undefined : companion?.timeAt?.(step);
        const time = interval === undefined ? (own ?? fromStep) : interval * index++;
        yield {
          ...stored,
          ...(time !== undefined && { time, withheld: stored.withheld && { ...stored.withheld, time: undefined } }),
          // GSD holds wrapped positions, with their flags.
          ...(companion?.unwrapped && !stored.images && { unwrapped: true }),
          ...(named && { labels: withStructure(stored, named, structure ?? "") }),
        };
      }
    },
  };
}

function describeUnits({ assumed, hasOpenClock }: FrameFile, companion: Companion | undefined): string | undefined {
  if (!companion) return assumed && `taken as ${assumed}, since the file does not give them`;
  const { units, file } = companion;
  if (units !== "reduced" && assumed === undefined) return undefined;
  return `${STYLE_NAMES[hasOpenClock || units === "reduced" ? units : "md"]}, as ${basename(file)} says`;
}

export async function firstOf(input: FrameInput): Promise<Frame> {
  // Its warnings come when it is read again.
  for await (const frame of input.frames(() => undefined)) return frame;
  return refuse("The file holds no frame.", "Give another.");
}

function checkFlags(
  path: string,
  { format, stated, hasOpenClock }: FrameFile,
  { units, inputFormat }: FrameFlags,
): void {
  const unfit = (reason: string): never => refuse(reason, "Leave out --units.", path);
  if (format === "checkpoint" && inputFormat !== undefined)
    refuse("This is a checkpoint.", "Leave out --input-format.", path);
  if (units === undefined || units === stated) return;
  if (format === "checkpoint") unfit(`The checkpoint is in ${stated ?? ""} units.`);
  if (stated === "reduced") unfit("The file is in reduced units, which cannot be turned into nm and ps.");
  if (units === "md" || units === "reduced") return;
  if (stated !== undefined) unfit("The file gives other units itself.");
  if (!hasOpenClock)
    unfit(`--units ${units} has no use here: it is for XYZ and for what LAMMPS writes in the run's own units.`);
}

async function findCompanion(path: string, file: FrameFile, flags: FrameFlags): Promise<Companion | undefined> {
  if (file.format === "checkpoint") return undefined;
  const fromStructure = async (): Promise<Companion | undefined> => {
    if (flags.structure === undefined) return undefined;
    const { stated } = await openFrameFile(flags.structure, undefined);
    return stated && { file: flags.structure, units: stated };
  };
  const known = flags.units ?? file.stated;
  const agrees = (each: Companion | undefined): each is Companion =>
    each !== undefined && (known === undefined || (known === "md" ? each.units !== "reduced" : each.units === known));
  return [await fromRunFolder(path), await fromLammpsLog(path), await fromStructure()].find(agrees);
}

async function labelsIn(structure: string, units: Units["name"], options: FileOptions): Promise<AtomLabels> {
  for await (const { labels } of await openFrameFile(structure, units, options)) {
    if (!labels) break;
    return labels;
  }
  return refuse("This file does not name its atoms.", "Give a structure, such as GRO or PDB.", structure);
}

/** The structure's labels, with the masses, charges, shapes and bonds of the frame where the structure has none. */
function withStructure({ positions, labels: own }: Frame, named: AtomLabels, structure: string): AtomLabels {
  if (3 * named.names.length !== positions.length) {
    const reason = `The structure has ${named.names.length} atoms, and the trajectory ${positions.length / 3}.`;
    refuse(reason, "Give a structure of the same atoms.", structure);
  }
  if (!own) return named;
  const { masses, charges, shapes, inertia, bodies, bonded, residueIndex, residueNames, moleculeIndex } = own;
  const grouping = named.residueIndex ? {} : { residueIndex, residueNames, moleculeIndex };
  return { masses, charges, shapes, inertia, bodies, bonded, ...grouping, ...named };
}
