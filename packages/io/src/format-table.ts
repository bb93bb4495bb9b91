import { InputError } from "@rb/core";
import type { Head } from "./signature.js";
import type { Format, Reader } from "./format.js";
import { cif } from "./formats/cif.js";
import { dcd } from "./formats/dcd.js";
import { gro } from "./formats/gro.js";
import { gsd } from "./formats/gsd.js";
import { inpcrd } from "./formats/inpcrd.js";
import { lammpsData } from "./formats/lammps-data.js";
import { lammpsDump } from "./formats/lammps-dump.js";
import { mol2 } from "./formats/mol2.js";
import { pdb } from "./formats/pdb.js";
import { trr } from "./formats/trr.js";
import { xtc } from "./formats/xtc.js";
import { xyz } from "./formats/xyz.js";

const FORMATS: readonly Format[] = [gro, pdb, xyz, dcd, xtc, trr, gsd, lammpsData, lammpsDump, inpcrd];
const READERS: readonly Reader[] = [cif, mol2, ...FORMATS];

/** What a format can be asked to write. */
export interface FormatInfo {
  readonly name: string;
  readonly holds: {
    readonly manyFrames: boolean;
    readonly times: boolean;
    readonly velocities: boolean;
    readonly forces: boolean;
    readonly orientations: boolean;
    readonly openBox: boolean;
  };
}

/** The format in which a file of this name would be written, or the one that `format` names. */
export function formatOf(name: string, format?: string): FormatInfo {
  const found = formatToWrite(name, format);
  return {
    name: found.name,
    holds: {
      manyFrames: !found.singleFrame,
      times: !found.timeless,
      velocities: found.keeps.includes("velocities"),
      forces: found.keeps.includes("forces"),
      orientations: found.keeps.includes("orientations"),
      openBox: !found.needsBox,
    },
  };
}

export function isGzipName(file: string): boolean {
  return /\.gz$/i.test(file);
}

export function formatToWrite(file: string, format?: string): Format {
  const found = format === undefined ? (byFileName(FORMATS, file) ?? byPrefix(file)) : byFormatName(FORMATS, format);
  if (!found) throw unknown(FORMATS, `The name "${file}" does not tell a format that can be written.`);
  if (found.overwrites && isGzipName(file)) {
    throw new InputError({
      reason: `"${file}" cannot be compressed as it is written, since the header of a ${found.name} file changes with each frame.`,
      cure: "Leave out .gz, or write xtc, which is compressed.",
    });
  }
  return found;
}

export function formatToRead(file: string, head: Head, format?: string): Reader {
  if (format !== undefined) return byFormatName(READERS, format);
  const byContent = (verdict: string): Reader | undefined => READERS.find((each) => each.recognise(head) === verdict);
  const found = byContent("certain") ?? byFileName(READERS, file) ?? byContent("likely") ?? byPrefix(file);
  if (!found) throw unknown(READERS, "Neither the name of the file nor its content tells its format.", file);
  return found;
}

function byFileName<Entry extends Reader>(table: readonly Entry[], file: string): Entry | undefined {
  const extension = /\.([^./\\]+?)(?:\.gz)?$/.exec(file.toLowerCase())?.[1] ?? "";
  return table.find((format) => format.extensions.includes(extension));
}

function byPrefix(file: string): Format | undefined {
  const prefix = /(?:^|[/\\])(\w+)\.[^/\\]*$/.exec(file.toLowerCase())?.[1] ?? "";
  return FORMATS.find((format) => format.prefix === prefix);
}

function byFormatName<Entry extends Reader>(table: readonly Entry[], name: string): Entry {
  const found = table.find((format) => format.name === name.toLowerCase());
  if (!found) throw unknown(table, `There is no format "${name}"${table === READERS ? "" : " that can be written"}.`);
  return found;
}

function unknown(table: readonly Reader[], reason: string, file?: string): InputError {
  const list = table.map(({ name, extensions }) => `${name} (.${extensions[0]})`).join(", ");
  return new InputError({ reason, cure: `Use one of ${list}.`, ...(file !== undefined && { location: { file } }) });
}
