// MDAnalysis, ASE, gsd, GROMACS and LAMMPS read what we write: npx tsx tools/checks/read-back.ts
// $RB_PEERS (default ~/.cache/rb-peers) holds two conda-forge environments: gmx, with GROMACS, and md, with the rest.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Frame, Saved } from "@rb/core";
import { createFrameWriter, createUnwrapper, openFrames } from "@rb/io";
import { fileSink, fileSource } from "@rb/io/node";
import { peersRoot } from "../bench/peers/engines.js";
import { bondedWaters, particles, waters } from "./read-back-samples.js";

type Found = Readonly<Record<string, ArrayLike<number | string> | undefined>>;

const folder = mkdtempSync(join(tmpdir(), "rb-read-back-"));
const written = new Map<string, readonly Frame[]>();
let failures = 0;

/** Half the last digit of GRO and XTC; the two decimals of PDB's angles over a 3.8 nm edge; single precision. */
function toleranceOf(...files: string[]): number {
  const of = (file: string): number => (/\.(gro|xtc)/.test(file) ? 5e-4 : file.includes(".pdb") ? 4e-4 : 0);
  return files.reduce((sum, file) => sum + of(file), 5e-6);
}

function write(file: string, frames: readonly Frame[], resumeAfter = frames.length): void {
  let [keep, saved]: [number, Saved] = [0, null];
  for (const part of [frames.slice(0, resumeAfter), frames.slice(resumeAfter)]) {
    const sink = fileSink(join(folder, file), { keep });
    const writer = createFrameWriter(file, sink);
    if (saved) writer.restore(saved);
    for (const frame of part) writer.write(frame);
    [keep, saved] = [sink.size, writer.save()];
    sink.close();
  }
  written.set(file, frames);
}

function run(program: string, args: readonly string[], input = ""): string {
  const env = { ...process.env, OMP_NUM_THREADS: "1" };
  const result = spawnSync(join(peersRoot, program), args, {
    cwd: folder,
    input,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (result.error)
    throw new Error(`${result.error.message}. Set RB_PEERS to the folder with the environments gmx and md.`);
  if (result.status !== 0)
    throw new Error(`${program} failed:\n${result.stdout.slice(-600)}${result.stderr.slice(-600)}`);
  return result.stdout;
}

function flatten({ box, time, labels, ...arrays }: Frame): Found {
  const { positions, velocities, orientations, angularMomenta, dipoles } = arrays;
  const { names, elements, masses, charges, shapes, residueIndex, bonded } = labels ?? {};
  return {
    ...{ positions, velocities, orientations, angularMomenta, dipoles, names, elements, masses, charges, shapes },
    box: box?.vectors.flat(),
    time: time === undefined ? undefined : [time],
    residues: residueIndex && [new Set(residueIndex).size],
    bonds: bonded?.bonds?.atoms,
    angles: bonded?.angles?.atoms,
  };
}

function compare(
  reader: string,
  file: string,
  found: readonly Found[] | string,
  keys: string,
  tolerance: number,
): void {
  const wanted = (written.get(file) ?? []).map(flatten);
  const differs = (key: string, frame: Found, i: number): boolean => {
    const [ours, theirs] = [Array.from(wanted[i][key] ?? []), Array.from(frame[key] ?? [])];
    const same = (value: number | string, k: number): boolean =>
      typeof value === "string" ? value === theirs[k] : Math.abs(value - Number(theirs[k])) <= tolerance;
    return ours.length === 0 || ours.length !== theirs.length || !ours.every(same);
  };
  let fault: string;
  if (typeof found === "string") fault = found;
  else if (found.length !== wanted.length) fault = `${found.length} frames of ${wanted.length}`;
  else
    fault = keys
      .split(" ")
      .filter((key) => found.some((frame, i) => differs(key, frame, i)))
      .join(" ");
  if (fault) failures++;
  console.log(`${fault ? "FAIL" : "ok  "} ${reader.padEnd(10)} ${file.padEnd(20)} ${fault || keys}`);
}

/** An engine shows what it read by writing it in another format, which also tries our reader on its files. */
async function viaEngine(
  reader: string,
  file: string,
  output: string,
  keys: string,
  convert: () => void,
): Promise<void> {
  const found: Found[] = [];
  try {
    convert();
    for await (const frame of await openFrames(fileSource(join(folder, output))))
      found.push(flatten(createUnwrapper()(frame)));
    compare(reader, file, found, keys, toleranceOf(file, output));
  } catch (error) {
    compare(reader, file, String(error), keys, 0);
  }
}

const series = (count: number, frame: (index: number) => Frame): Frame[] =>
  Array.from({ length: count }, (_, i) => frame(i));
for (const extension of ["pdb", "xyz", "xyz.gz", "dcd", "xtc", "trr", "lammpstrj"]) {
  write(
    `water.${extension}`,
    series(4, (i) => waters(50, i)),
    2,
  );
}
write(
  "frames.gro",
  series(4, (i) => waters(50, i)),
);
// Enough frames for the index to move several times.
write(
  "water.gsd",
  series(60, (i) => waters(50, i)),
  25,
);
write("water.gro", [waters(50, 0)]);
write("water.data", [bondedWaters(50)]);
write("12000-waters.pdb", [waters(12_000, 0)]);
// XTC packs ten atoms, and not nine. Far-flung atoms take its two other layouts.
for (const atoms of [9, 10]) {
  write(
    `${atoms}-atoms.xtc`,
    series(10, (i) => ({ ...waters(4, i), positions: waters(4, i).positions.slice(0, 3 * atoms) })),
    5,
  );
}
for (const far of [512, 32_768]) {
  write(`far-${far}.xtc`, [{ ...waters(4, 0), positions: waters(4, 0).positions.map((x, at) => (at < 3 ? far : x)) }]);
}
for (const kind of ["atoms", "dipoles", "ellipsoids"] as const) write(`${kind}.data`, [particles(kind, 0)]);
for (const extension of ["xyz", "gsd"])
  write(
    `ellipsoids.${extension}`,
    series(2, (i) => particles("ellipsoids", i)),
  );

const inPython = [
  ["MDAnalysis", "water.gro", "positions box velocities names residues"],
  ["MDAnalysis", "water.pdb", "positions box names residues"],
  ["MDAnalysis", "12000-waters.pdb", "positions residues"],
  ["MDAnalysis", "water.xyz", "positions"],
  ["MDAnalysis", "water.dcd", "positions box time"],
  ...["water", "9-atoms", "10-atoms", "far-512", "far-32768"].map((name) => [
    "MDAnalysis",
    `${name}.xtc`,
    "positions box time",
  ]),
  ["MDAnalysis", "water.trr", "positions box time velocities"],
  ["MDAnalysis", "water.data", "positions box velocities residues"],
  ["MDAnalysis", "water.lammpstrj", "positions box velocities"],
  ["ASE", "water.xyz", "positions box time velocities elements masses"],
  ["ASE", "water.xyz.gz", "positions box time"],
  ["ASE", "ellipsoids.xyz", "positions orientations shapes"],
  ["ASE", "water.pdb", "positions box elements"],
  ["ASE", "water.gro", "positions box"],
  ["ASE", "water.data", "positions box masses"],
  ["ASE", "water.lammpstrj", "positions box elements"],
  ["gsd", "water.gsd", "positions box time velocities names masses"],
  ["gsd", "ellipsoids.gsd", "positions orientations shapes"],
];
const script = fileURLToPath(new URL("read-back.py", import.meta.url));
const jobs = JSON.stringify(inPython.map(([reader, file]) => [reader, file]));
const results = JSON.parse(run("md/bin/python", [script], jobs)) as (Found[] | string)[];
inPython.forEach(([reader, file, keys], i) => compare(reader, file, results[i], keys, toleranceOf(file)));

for (const [file, output, keys] of [
  ["frames.gro", "gro.trr", "positions box time velocities"],
  ["water.pdb", "pdb.trr", "positions box time"],
  ["water.xtc", "xtc.trr", "positions box time"],
  ["far-512.xtc", "far.trr", "positions"],
  ["water.trr", "trr.xtc", "positions box time"],
  ["water.trr", "trr.gro", "positions box time velocities"],
]) {
  const structure = output.endsWith(".gro") ? ["-s", "water.gro"] : [];
  await viaEngine("GROMACS", file, output, keys, () =>
    run("gmx/bin/gmx", ["trjconv", "-f", file, "-o", output, ...structure], "0\n"),
  );
}

function lammps(style: string, data: string, commands: string): void {
  writeFileSync(
    join(folder, "in"),
    `units real\natom_style ${style}\nread_data ${data}\npair_style zero 1\npair_coeff * *\n${commands}\n`,
  );
  run("md/bin/lmp", ["-in", "in", "-log", "none"]);
}
const shapeColumns = "quatw quati quatj quatk shapex shapey shapez";
const dump = (columns: string): string => `write_dump all custom out.dump id type mass vx vy vz ${columns}`;
for (const [file, style, output, keys, commands] of [
  ["water.data", "full", "out.dump", "residues charges", dump("mol q xs ys zs ix iy iz")],
  ["water.data", "full", "out.data", "residues charges bonds angles", "write_data out.data nocoeff"],
  ["atoms.data", "atomic", "out.dump", "", dump("xsu ysu zsu")],
  ["dipoles.data", "dipole", "out.dump", "charges dipoles", dump("q xu yu zu mux muy muz")],
  ["ellipsoids.data", "ellipsoid", "out.data", "orientations shapes angularMomenta", "write_data out.data nocoeff"],
  [
    "ellipsoids.data",
    "ellipsoid",
    "out.dump",
    "orientations shapes angularMomenta",
    `compute 1 all property/atom ${shapeColumns}
     dump 1 all custom 1 out.dump id mass vx vy vz xu yu zu angmomx angmomy angmomz c_1[*]
     ${shapeColumns
       .split(" ")
       .map((name, k) => `dump_modify 1 colname ${12 + k} ${name}`)
       .join("\n")}
     dump_modify 1 format float %.12g
     run 0`,
  ],
]) {
  const exact = commands.startsWith("write_dump") ? `${commands} modify format float %.12g` : commands;
  await viaEngine("LAMMPS", file, output, `positions box velocities masses ${keys}`.trim(), () =>
    lammps(style, file, exact),
  );
}
const rerun = `dump 1 all custom 1 rerun.dump id xu yu zu vx vy vz
  dump_modify 1 format float %.12g units yes time yes
  rerun water.lammpstrj dump x y z vx vy vz wrapped no`;
await viaEngine("LAMMPS", "water.lammpstrj", "rerun.dump", "positions box velocities", () =>
  lammps("full", "water.data", rerun),
);

if (failures === 0) rmSync(folder, { recursive: true });
else console.log(`${failures} failed. The files are in ${folder}.`);
process.exitCode = failures === 0 ? 0 : 1;
