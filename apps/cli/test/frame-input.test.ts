import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { loadSimulation } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { call } from "./in-process.js";
import { rb } from "./rb.js";

/** Two atoms that part at 0.5 Å a frame, in a dump with these further lines and columns. */
function dump({ time = false, velocity = "" } = {}) {
  const frame = (k) =>
    `${time ? `ITEM: TIME\n${20 * k}\n` : ""}ITEM: TIMESTEP\n${10 * k}\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n` +
    `0 30\n0 30\n0 30\nITEM: ATOMS id mol type mass x y z${velocity && " vx vy vz"}\n` +
    [1, 2].map((id) => `${id} 0 1 36 ${15 + (id - 1.5) * k} 0 ${5 * id} ${velocity}\n`).join("");
  return Array.from({ length: 25 }, (_, k) => frame(k)).join("");
}
const log = (...lines) => ["LAMMPS (29 Aug 2024)", ...lines, "run 240"].join("\n");
const DUMP = "dump 1 all custom 10 a.dump id x y z";
const last = (path, ...args) => call("inspect", path, "--frame", "-1", ...args);

test.each([
  [log("units ${u}", "units real", "timestep 2", DUMP), 0.48, 3],
  [log("units metal", DUMP), 0.24, 3],
  [log(DUMP), 1.2, 30],
  [log("units real", DUMP, "run 10", "timestep 2"), null, 3],
  [log("units lj", "dump 1 all atom 10 other.dump"), null, 3],
])("LAMMPS's log gives the units and times of the dump that it names: %#", async (text, time, edge) => {
  const found = await last(folder({ "a.dump": dump(), "log.lammps": text })("a.dump"));
  expect([found.time, found.box[0][0]]).toEqual([time, edge]);
});

test("a unit of time is asked for only by what needs it", async () => {
  const data = "x, units = real\n2 atoms\n1 atom types\n0 30 xlo xhi\n0 30 ylo yhi\nAtoms\n1 1 0 0 0\n2 1 1 0 0\n";
  const at = folder({ "a.dump": dump({ time: true }), "b.dump": dump({ velocity: "4 0 0" }), "a.data": data });
  expect(await last(at("a.dump"))).toMatchObject({ time: null, unitsNote: expect.stringContaining("taken as Å") });
  expect((await last(at("a.dump"), "--units", "real")).time).toBe(0.48);
  expect((await call("analyze", at("b.dump"), "rdf")).stderr).toMatch(/2 molecules.*\nUnits: taken as Å/);
  await expect(call("analyze", at("a.dump"), "diffusion")).rejects.toThrow(/unit of its times.*--units real/);
  await call("convert", at("a.dump"), at("a.xtc"), "--structure", at("a.data"));
  expect((await last(at("a.xtc"))).time).toBe(0.48);
  // A log that names the dump knows better than a structure.
  writeFileSync(at("log.lammps"), log("units metal", DUMP));
  await call("convert", at("a.dump"), at("a.gro"), "--structure", at("a.data"));
  expect((await last(at("a.gro"))).time).toBe(480);
  await call("convert", at("b.dump"), at("b.xtc"), "--interval", "0.5");
  expect((await last(at("b.xtc"))).time).toBe(12);
  await expect(call("convert", at("b.dump"), at("b.gro"))).rejects.toThrow(/4.0 Å\/fs/);
  await call("convert", at("b.dump"), at("b.gro"), "--units", "metal");
  expect((await last(at("b.gro"))).velocities[0]).toEqual([0.4, 0, 0]);
});

test("a run's directory speaks for the files that cannot, and only there", async () => {
  const at = folder({
    "run.yaml": `units: reduced
models: { atom: { sites: [{ name: A, mass: 1 }] } }
system: { bodies: [{ model: atom, velocity: [1, 0, 0] }], box: 10 }
stages: [{ integrator: { timestep: 0.25 }, steps: 4 }, { integrator: { timestep: 0.5 }, steps: 4 }]
output: { directory: out, trajectory: [{ file: a.xtc, every: 2 }, { file: a.dump, every: 2 }] }`,
  });
  await (await loadSimulation(at("run.yaml"))).run();
  for (const name of ["a.xtc", "a.dump"]) {
    expect(await last(at("out", name))).toMatchObject({ units: "reduced", time: 3, positions: [[3, 0, 0]] });
  }
  copyFileSync(at("out", "a.xtc"), at("out", "other.xtc"));
  expect((await last(at("out", "other.xtc"))).units).toBe("md");
});

test("a structure adds names and takes away no masses", async () => {
  const at = folder({ "a.dump": dump(), "a.xyz": "2\n\nAr 0 0 0\nAr 1 0 0\n" });
  await call("convert", at("a.dump"), at("b.xyz"), "--structure", at("a.xyz"), "--frames", "0");
  expect(readFileSync(at("b.xyz"), "utf8")).toMatch(/ 36 Ar\n$/);
});

test("every mass that is guessed is told, whatever else is given", async () => {
  const atoms = ["    1CCL4    C1    1", "    1CCL4   CL1    2", "    2NA      NA    3"];
  const at = folder({
    "a.gro": `t\n3\n${atoms.map((atom, k) => `${atom}   ${k}.000   0.000   0.000\n`).join("")}4 4 4\n`.repeat(2),
  });
  const { stderr } = await call("analyze", at("a.gro"), "density-profile", "--masses", "C1=13");
  expect(stderr).toMatch("Masses from the elements: CL1 35.45, NA 22.99\n");
});

test("atoms that change places between frames are not analysed as if they had not", async () => {
  const at = folder({ "a.xyz": "2\n\nNa 0 0 0\nCl 3 0 0\n2\n\nCl 3 0 0\nNa 0 0 0\n" });
  await expect(call("analyze", at("a.xyz"), "diffusion", "--interval", "1")).rejects.toThrow(/a.xyz:7: Atom 1 is Cl/);
});

test("a start asks about what it would otherwise get wrong", async () => {
  const pdb = "CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 21 21 21\nATOM 1 AR AR 1 1.0 1.0 1.0\n";
  const at = folder({ "a.dump": dump({ velocity: "4 0 0" }), "a.pdb": pdb });
  const start = (system) => {
    const models = { ar: { sites: [{ name: "Ar", mass: 36 }] } };
    writeFileSync(at("run.json"), JSON.stringify({ models, system, stages: [{ steps: 1 }] }));
    return loadSimulation(at("run.json"), { warn: () => undefined });
  };
  const [fast, cell] = [
    { file: "a.dump", molecules: { ar: 2 } },
    { file: "a.pdb", molecules: { ar: 1 } },
  ];
  await expect(start(fast)).rejects.toThrow(/4.0 Å\/fs/);
  await expect(start(cell)).rejects.toThrow(/P 21 21 21/);
  expect((await start({ ...fast, temperature: 300 })).system.molecules.count).toBe(2);
  expect((await start({ ...cell, box: 4 })).state.box.volume).toBe(64);
});

test.each([
  [["a.gro", "b.xyz", "--units", "real"], /--units real has no use/],
  [["a.xyz", "b.gro", "--units", "real"], /gives other units itself/],
  [["a.gro", "b.xtc", "--structure", "a.xyz.gro"], /--structure has no use/],
  [["a.gro", "b.dump", "--interval", "2"], /--interval has no use/],
])("convert ignores no option: %j", async (args, message) => {
  const gro = "t\n1\n    1AR      AR    1   0.000   0.000   0.000\n4 4 4\n";
  const at = folder({ "a.gro": gro, "a.xyz.gro": gro, "a.xyz": "1\ntime_unit=ps\nAr 0 0 0\n" });
  await expect(call("convert", ...args.map((arg) => (arg.includes(".") ? at(arg) : arg)))).rejects.toThrow(message);
});

test("a run says which units it takes for a structure that gives none", async () => {
  const at = folder({
    "a.xyz": "2\n\nAr 0 0 0\nAr 4 0 0\n",
    "run.yaml": "system: { file: a.xyz, molecules: { argon: 2 } }",
  });
  expect((await rb(["energy", at("run.yaml")])).stderr).toMatch("does not give its units, which are taken as Å");
});
