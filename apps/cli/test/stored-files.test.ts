import { readFileSync, writeFileSync } from "node:fs";
import { csvLine } from "@rb/io";
import { loadSimulation } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { readLog } from "../src/analyze/log.js";
import { call } from "./in-process.js";
import { rb } from "./rb.js";

const RUN = {
  variables: { T: 300 },
  system: { lattice: { model: "spce", kind: "sc", cells: 2, spacing: 0.6 }, temperature: "${T}" },
  forces: { lj: { cutoff: 0.5 }, coulomb: false },
  stages: [{ thermostat: "langevin", steps: 40 }],
  output: { log: { every: 1 }, analyses: { rdf: { every: 10 } } },
};

function makeNewer(path) {
  const text = readFileSync(path, "utf8");
  const newer = text.replace(/^(\{"version":|version: )1\b/m, "$12");
  expect(newer).not.toBe(text);
  writeFileSync(path, newer);
  return newer;
}

test.each(["settings.yaml", "analyses.json"])("%s has a version, and a newer one is refused", async (name) => {
  const at = folder({ "run.yaml": RUN });
  await (await loadSimulation(at("run.yaml"), { warn: () => undefined })).run();
  makeNewer(at("out", name));
  await expect(call("analyze", at("out"))).rejects.toThrow(new RegExp(`${name}: .*version 2.*Upgrade rb`));
});

test.each([
  ["sweep", ["run.yaml", "--vary", "T=300"], ["run.sweep"]],
  ["exchange", ["run.yaml", "--temperatures", "300,310", "--every", "10"]],
])("%s.json has a version, and a newer one is refused and kept", async (command, first, again = first) => {
  const at = folder({ "run.yaml": RUN });
  const json = async (...args) =>
    JSON.parse((await rb([command, ...args, "--jobs", "1", "--json"], { cwd: at() })).stdout);
  const { version, error } = await json(...first);
  expect([version, error]).toEqual([1, undefined]);
  const path = at(`run.${command}`, `${command}.json`);
  const newer = makeNewer(path);
  expect(await json(...again, "--resume")).toMatchObject({ version: 1, error: { cure: "Upgrade rb." } });
  expect(readFileSync(path, "utf8")).toBe(newer);
});

test("a log reads with any line ends, and other separators are named", async () => {
  const energies = async (text) => {
    const found = [];
    for await (const { values } of readLog({ path: folder({ "log.csv": text })("log.csv") })) found.push(values.total);
    return found;
  };
  const log = "stage,time,total\na,0,1.5\na,1,2.5\n";
  for (const end of ["\n", "\r\n", "\r"]) expect(await energies(log.replaceAll("\n", end))).toEqual([1.5, 2.5]);
  for (const mark of [";", "\t"]) await expect(energies(log.replaceAll(",", mark))).rejects.toThrow("by commas");
});

test("a long log gives back any name of a stage, and names the line of a bad cell", async () => {
  const stage = '=a, "b"\nc';
  const rows = Array.from({ length: 9000 }, (_, time) => csvLine([stage, time, -time - 0.5]));
  const path = folder({ "log.csv": `\uFEFF"stage",time,total\n${rows.join("")}x,1,oops\n` })("log.csv");
  const found = [];
  const read = async () => {
    for await (const row of readLog({ path })) found.push([row.stage, row.values.total]);
  };
  await expect(read()).rejects.toMatchObject({ problem: { location: { line: 18002 } } });
  expect(found).toEqual(rows.map((_, time) => [stage, -time - 0.5]));
});
