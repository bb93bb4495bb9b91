import { readFileSync, writeFileSync } from "node:fs";

const SITES = 4;

/** Whole molecules as the positions of O, H, H and M, in a cube. In nm. */
export interface Waters {
  readonly molecules: readonly number[][][];
  readonly edge: number;
}

function readRows(path: string): { rows: string[][]; boxLine: string } {
  const lines = readFileSync(path, "utf8").split("\n").slice(1);
  const count = Number(lines.shift());
  const rows = Array.from({ length: count / SITES }, (_, m) => lines.slice(SITES * m, SITES * (m + 1)));
  return { rows, boxLine: lines[count] };
}

export function readWaters(path: string): Waters {
  const { rows, boxLine } = readRows(path);
  const edge = parseFloat(boxLine);
  const molecules = rows.map((lines) => {
    const sites = lines.map((line) => [20, 28, 36].map((column) => Number(line.slice(column, column + 8))));
    return sites.map((site) => site.map((x, axis) => x - edge * Math.round((x - sites[0][axis]) / edge)));
  });
  return { molecules, edge };
}

/** Writes the molecules that are nearest to the middle of a liquid. */
export function cutCluster(liquid: string, count: number, path: string): void {
  const { rows, boxLine } = readRows(liquid);
  const { molecules, edge } = readWaters(liquid);
  const distance = molecules.map(([oxygen]) => Math.hypot(...oxygen.map((x) => x - edge / 2)));
  const nearest = [...rows.keys()].sort((a, b) => distance[a] - distance[b]).slice(0, count);
  writeFileSync(path, ["cluster", SITES * count, ...nearest.flatMap((m) => rows[m]), boxLine, ""].join("\n"));
}
