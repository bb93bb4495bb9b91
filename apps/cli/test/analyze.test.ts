import { appendFileSync, cpSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { loadSimulation } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder, maxDifference } from "#testing";
import { call } from "./in-process.js";

const STAGE = '=<b>"a",b';
const RUN = `system: { pack: { spce: 40 }, density: 997, temperature: 300 }
forces: { lj: { cutoff: 0.5 }, coulomb: { method: reaction-field, cutoff: 0.5, epsilon: 70 } }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - { name: warm, thermostat: { method: langevin, temperature: 300, friction: 10 }, steps: 200 }
  - { name: '${STAGE}', steps: 400 }
output:
  log: { every: 10, columns: [dipole] }
  trajectory: [{ file: all.trr, every: 10 }, { file: o.xyz, every: 5, select: spce.O, velocities: true }]
`;

async function ownRun() {
  const at = folder({ "run.yaml": RUN });
  const { stages } = await (await loadSimulation(at("run.yaml"), { warn: () => undefined })).run();
  renameSync(at("out"), at("moved"));
  return { at, stages, out: at("moved") };
}

test("each stage of an output directory is analysed apart, under its own conditions", async () => {
  const { at, stages, out } = await ownRun();
  const { quantities } = await call("analyze", out, "averages", "--columns", "potential", "--keep-all");
  expect(quantities[0].value).toBeCloseTo(stages[2].averages.potential.mean, 9);
  expect((await call("analyze", out, "rdf")).notes[0]).toMatch(/41 frames/);
  cpSync(at("moved/log.csv"), at("log.csv"));
  const logAlone = async (...flags) => (await call("analyze", at("log.csv"), "averages", ...flags)).stderr;
  expect((await call("analyze", at("moved/log.csv"), "averages")).stderr).not.toContain("units");
  expect(await logAlone()).toContain("does not say its units");
  expect(await logAlone("--units", "md")).not.toContain("units");
  expect((await call("analyze", out, "rdf", "--from", "0.6", "--to", "0.8")).notes[0]).toMatch(/11 frames/);
  const warm = await call("analyze", out, "diffusion", "--stage", "warm");
  expect(warm.table[0].values.at(-1)).toBeCloseTo(0.2, 12);
  expect(warm.stderr).toMatch(/langevin thermostat/);
  expect((await call("analyze", out, "diffusion")).stderr).not.toMatch(/langevin/);
  expect((await call("analyze", out, "dielectric")).notes[0]).toMatch(/permittivity 70/);
  expect((await call("analyze", out, "heat-capacity")).notes[0]).toMatch(/microcanonical/);
  expect((await call("analyze", out, "velocity-correlation")).stderr).toMatch(/only some sites/);
  await expect(call("analyze", out, "rdf", "--stage", "relax")).rejects.toThrow(/stage of dynamics: warm/);
  await expect(call("analyze", out, "rdf", "--axis", "z")).rejects.toThrow(/no key "axis"/);
  await expect(call("analyze", out, "viscosity")).rejects.toThrow(/pressureTensor/);

  await call("analyze", out, "rdf", "--bins", "5", "--csv", at("g.csv"), "--plot", at("g.svg"));
  expect(readFileSync(at("g.csv"), "utf8")).toMatch(/^"r \(nm\)","g\(r\)","g\(r\) error",.*\n(.+\n){5}$/);
  expect(readFileSync(at("g.svg"), "utf8")).toMatch(/^<svg xmlns.*r \(nm\)/s);
  await expect(call("analyze", out, "rdf", "--csv", at("g.csv"))).rejects.toThrow(/exists already/);

  await expect(call("analyze", out, "averages", "--trajectory", "all.trr")).rejects.toThrow(/--trajectory has no use/);
  expect((await call("analyze", out, "rdf", "--ensemble", "canonical")).stderr).toMatch(/not depend on --ensemble/);

  appendFileSync(at("moved/log.csv"), "warm,601,1.2");
  rmSync(at("moved/state.rbc"));
  const report = await call("analyze", out);
  expect(report.stderr).toMatch(/last row is incomplete/);
  expect(report.verdicts.map(({ topic }) => topic)).toEqual(["completion", "equilibration", "equipartition", "drift"]);
  const page = readFileSync(report.file, "utf8");
  expect(page).toContain("=&#60;b&#62;&#34;a&#34;,b");
  expect(page).not.toMatch(/<script|src=|href=/);
  await call("analyze", out);
  writeFileSync(report.file, "mine");
  await expect(call("analyze", out)).rejects.toThrow(/exists already/);
});

test("the same frames, wrapped atom by atom as another engine's, give the same answers", async () => {
  const { at, out } = await ownRun();
  await call("convert", at("moved/state.rbc"), at("conf.gro"));
  await call("convert", at("moved/all.trr"), at("wrapped.trr"), "--wrap");
  const other = (...args) =>
    call("analyze", at("wrapped.trr"), ...args, "--structure", at("conf.gro"), "--from", "0.4");
  for (const name of ["diffusion", "reorientation"]) {
    const [own, found] = [await call("analyze", out, name), await other(name, "--model", "spce")];
    // TRR holds single precision.
    expect(maxDifference(found.table[1].values, own.table[1].values)).toBeLessThan(1e-5);
  }
  const oxygens = ["rdf", "--select", "spce.O"];
  const unnamed = await call("analyze", at("wrapped.trr"), ...oxygens, "--model", "spce");
  const named = await call("analyze", at("wrapped.trr"), ...oxygens, "--structure", at("conf.gro"));
  expect(unnamed.table).toEqual(named.table);
  expect((await call("convert", at("wrapped.trr"), at("x.gro"))).stderr).toMatch("does not name its atoms");
  const flags = ["dielectric", "--temperature", "300", "--boundary", "tin-foil"];
  const [byModel, byHand] = [
    await other(...flags, "--model", "spce=SPC/E"),
    await other(...flags, "--charges", "O=-0.8476,H=0.4238"),
  ];
  expect(byHand.quantities[0].value).toBeCloseTo(byModel.quantities[0].value, 9);
  expect(byHand.stderr).toMatch(/Masses from the elements: O 15.999, H 1.008/);
  await expect(other(...flags)).rejects.toThrow(/no charges/);
  await expect(other("rdf", "--model", "tip4p")).rejects.toThrow(/does not fit tip4p/);
  await expect(call("analyze", at("wrapped.trr"), "rdf")).rejects.toThrow(/--structure/);
});

test("the first release's run with a langevin of no friction opens, with no checkpoint too", async () => {
  const system = { lattice: { model: "argon", cells: 4, spacing: 0.38 }, temperature: 90 };
  const output = { log: { every: 1 }, checkpoint: false, analyses: { "heat-capacity": true } };
  const stages = [{ thermostat: { method: "langevin", friction: 0 }, steps: 60 }];
  const at = folder({ "run.yaml": { system, stages, output } });
  await (await loadSimulation(at("run.yaml"), { defaults: 1, warn: () => undefined })).run();
  expect((await call("analyze", at("out"), "heat-capacity")).title).toBe("Heat capacity");
});
