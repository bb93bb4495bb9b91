import type { Frame } from "@rb/core";
import { parseCount, parseReal, quote } from "../fields.js";
import type { LineReader } from "../line-reader.js";
import type { ReadContext } from "../read-context.js";

/** The second line of an XYZ frame. */
export interface Comment {
  readonly header: Pick<Frame, "box" | "origin" | "time" | "step" | "dimensions">;
  /** The first column and the width of each property, by its name in lower case. Absent in plain XYZ. */
  readonly properties?: ReadonlyMap<string, { readonly first: number; readonly width: number }>;
  readonly timeUnit?: string;
  /** LAMMPS's `dump xyz`, whose numbers in place of names are types. */
  readonly isByLammps: boolean;
  readonly line: number;
}

/** CP2K's comment, whose time is in fs. */
const BY_CP2K = /^\s*i\s*=\s*\d+,\s*time\s*=/;

export function unitsInComment(text: string): "md" | "reduced" | undefined {
  if (/(?:^|\s)units\s*=\s*"?reduced\b/i.test(text)) return "reduced";
  return /(?:^|\s)time_unit\s*=/i.test(text) || BY_CP2K.test(text) ? "md" : undefined;
}

const PAIR = /([^\s=,"]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|\{([^}]*)\}|(\[[^=]*\])|(\S*)))?/g;

export function parseComment(text: string, reader: LineReader, context: ReadContext): Comment {
  const { line } = reader;
  const values = new Map<string, string>();
  for (const [, key, ...forms] of text.replace(/[\u201c\u201d]/g, '"').matchAll(PAIR)) {
    const value = (forms as (string | undefined)[]).find((form) => form !== undefined);
    if (value !== undefined) values.set(key.toLowerCase(), value.replace(/,$/, ""));
  }
  const list = (value: string): string[] => value.split(/[\s,[\]]+/).filter((field) => field !== "");
  const numbers = (key: string, value: string, count: number): number[] => {
    const found = list(value).map(parseReal);
    if (found.length === count && !found.some(Number.isNaN)) return found;
    throw reader.damaged(`${key} is ${quote(value)}.`, `Give ${count} numbers.`);
  };

  const [lattice, pbc, origin, properties] = ["lattice", "pbc", "origin", "properties"].map((key) => values.get(key));
  const edges = /^\s*cell:(.*)$/i.exec(text)?.[1];
  let components: number[] | undefined;
  if (lattice !== undefined) components = numbers("Lattice", lattice, 9);
  else if (edges !== undefined) {
    const [a, b, c] = numbers("The cell", edges, 3);
    components = [a, 0, 0, 0, b, 0, 0, 0, c];
  } else if (/^\s*1(\s+-?\d+\.\d+){6}\s*$/.test(text)) {
    // NIST's triclinic samples: a 1, three edges and three tilts.
    const [, x, y, z, xy, xz, yz] = numbers("The cell", text, 7);
    components = [x, 0, 0, xy, y, 0, xz, yz, z];
  }
  const flat = values.get("dimensions") === "2";
  if (pbc !== undefined && components) {
    const flags = list(pbc);
    if (![1, 3].includes(flags.length) || !flags.every((flag) => /^(t|f|true|false|1|0)$/i.test(flag))) {
      throw reader.damaged(`pbc is ${quote(pbc)}.`, 'Give "T T T" or "F F F".');
    }
    const repeats = flags.slice(0, flat ? 2 : 3).map((flag) => /^[t1]/i.test(flag));
    if (!context.periodic(repeats, `pbc=${quote(pbc)}`, line)) components = undefined;
  }
  const corner = components && origin !== undefined ? numbers("Origin", origin, 3) : undefined;
  const time = parseReal(values.get("time"));
  const lammpsStep = /^\s*Atoms\. Timestep: (\d+)/.exec(text)?.[1];
  const step = parseCount(values.get("step") ?? values.get("timestep") ?? lammpsStep);
  return {
    header: {
      box: components ? context.box(components, line) : null,
      ...(corner && { origin: [corner[0], corner[1], corner[2]] }),
      ...(!Number.isNaN(time) && { time }),
      ...(!Number.isNaN(step) && { step }),
      ...(flat && { dimensions: 2 }),
    },
    properties: properties === undefined ? undefined : parseProperties(properties, reader),
    timeUnit: values.get("time_unit") ?? (BY_CP2K.test(text) ? "fs" : undefined),
    isByLammps: lammpsStep !== undefined,
    line,
  };
}

function parseProperties(text: string, reader: LineReader): Comment["properties"] {
  const parts = text.toLowerCase().split(":");
  const properties = new Map<string, { first: number; width: number }>();
  for (let at = 0, first = 0; at < parts.length; at += 3) {
    const width = parseCount(parts[at + 2]);
    if (!(width > 0) || !/^[sril]$/.test(parts[at + 1]) || properties.has(parts[at])) {
      throw reader.damaged(
        `Properties is ${quote(text)}.`,
        "Give name:type:width once for each, like species:S:1:pos:R:3.",
      );
    }
    properties.set(parts[at], { first, width });
    first += width;
  }
  return properties;
}
