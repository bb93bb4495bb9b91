import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { openFrames } from "@rb/io";
import { fileSource } from "@rb/io/node";
import { createSimulation } from "@rb/simulation";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { call } from "./in-process.js";

const HEADER = 'Lattice="10 0 0 0 10 0 0 0 10" Properties=species:S:1:pos:R:3:vel:R:3';
/** An atom that moves by 3 a frame in a box of 10. */
const FRAMES = [0, 1, 2, 3, 4, 5].map((k) => `1\n${HEADER}\nAr ${(3 * k) % 10} 1 1 3 0 0\n`).join("");

async function converted(at, from, ...args) {
  await call("convert", at(from), at("out.xyz"), "--units", "reduced", "--overwrite", ...args);
  const found = [];
  for await (const frame of await openFrames(fileSource(at("out.xyz")), { units: "reduced" }))
    found.push(frame.positions[0]);
  return found;
}

test.each([
  [["--frames", "2"], [6]],
  [["--frames", "-1"], [5]],
  [
    ["--frames", "1:-2"],
    [3, 6, 9],
  ],
  [
    ["--frames", "::2"],
    [0, 6, 2],
  ],
  [
    ["--frames", "1::3", "--unwrap"],
    [3, 12],
  ],
])("convert %j", async (args, expected) => {
  expect(await converted(folder({ "in.xyz": FRAMES }), "in.xyz", ...args)).toEqual(expected);
});

test("wrapping undoes unwrapping", async () => {
  const at = folder({ "in.xyz": FRAMES });
  await call("convert", at("in.xyz"), at("far.xyz"), "--unwrap", "--units", "reduced");
  expect(await converted(at, "far.xyz", "--wrap")).toEqual([0, 3, 6, 9, 2, 5]);
});

test("convert loses nothing in silence, and a failure leaves the folder as it was", async () => {
  const at = folder({ "in.xyz": FRAMES, "old.xyz": "mine" });
  await expect(call("convert", at("in.xyz"), at("old.xyz"))).rejects.toThrow(/exists already/);
  await expect(call("convert", at("in.xyz"), at("in.xyz"), "--overwrite")).rejects.toThrow(/replace the input/);
  await expect(call("convert", at("in.xyz"), at("old.xyz"), "--overwrite", "--frames", "9")).rejects.toThrow(
    /none of the 6/,
  );
  expect(readFileSync(at("old.xyz"), "utf8")).toBe("mine");
  expect(readdirSync(dirname(at("in.xyz"))).sort()).toEqual(["in.xyz", "old.xyz"]);
  expect((await call("convert", at("in.xyz"), at("new.xtc"))).stderr).toMatch(/does not hold velocities/);
});

test("reduced units are never scaled in silence", async () => {
  const at = folder({});
  const simulation = await createSimulation({
    units: "reduced",
    models: { atom: { sites: [{ name: "A", mass: 1 }] } },
    system: { bodies: [{ model: "atom", position: [3, 0, 0] }], box: 10 },
    stages: [{ steps: 1 }],
  });
  writeFileSync(at("state.rbc"), simulation.checkpoint());
  expect((await call("convert", at("state.rbc"), at("a.xyz"))).stderr).toBe("");
  expect(readFileSync(at("a.xyz"), "utf8")).toMatch(/units=reduced\n\S+ 3\.0+ /);
  await call("convert", at("a.xyz"), at("b.gsd"));
  await call("convert", at("b.gsd"), at("c.dcd"));
  await call("convert", at("c.dcd"), at("d.xyz"));
  expect(readFileSync(at("d.xyz"), "utf8")).toMatch(/units=reduced\n\S+ 3\.0+ /);
  for (const name of ["state.rbc", "c.dcd"]) {
    await expect(call("convert", at(name), at("e.xyz"), "--units", "md")).rejects.toThrow(/in reduced units/);
  }
});
