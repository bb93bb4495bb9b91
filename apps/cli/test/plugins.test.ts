import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { rb } from "./rb.js";

const cwd = mkdtempSync(join(tmpdir(), "rb plug-ins #"));
afterAll(() => rmSync(cwd, { recursive: true }));

/** A run file with a plug-in in plain JavaScript, whose one part is this function. */
function withPart(name, add) {
  const about = '{ kind: "force", name: "mine", source: "Me 2026", citations: [], summary: "Mine.", options: {} }';
  const part = `{ kind: "direct", name: "field", external: true, add: ${add} }`;
  const method = `{ ...${about}, create: () => ({ parts: [${part}] }) }`;
  writeFileSync(join(cwd, `${name}.mjs`), `export default { apiVersion: 1, methods: [${method}] };`);
  const runFile = {
    plugins: [`./${name}.mjs`],
    system: { pack: { tip4p: 2 }, box: 3 },
    forces: { lj: {}, coulomb: false, mine: {} },
    stages: [{ steps: 2 }],
  };
  writeFileSync(join(cwd, `${name}.yaml`), JSON.stringify(runFile));
  return `${name}.yaml`;
}

test("rb check names the term that is wrong, and exits with 1", async () => {
  const file = withPart("wrong", "(at, out) => ((out.siteForce[0] -= 2), at.sitePosition[0])");
  const { status, stdout } = await rb(["check", file], { cwd });
  expect(stdout).toMatch(/fail: mine.field, force: The force on body 0 \(tip4p\) along x is -2, .* gives -1\./);
  expect(stdout).toContain("Wrong: mine.");
  expect(status).toBe(1);
});

test("the example package, listed by its name, passes rb check", async () => {
  const file = fileURLToPath(new URL("../../../examples/plugin/run.yaml", import.meta.url));
  const { status, stdout } = await rb(["check", file, "--json"], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ passed: true, methods: [{ method: "example-position-verlet" }] });
  expect(status).toBe(0);
});

test("rb check holds a plug-in's rotor to the motion of free bodies", async () => {
  const about = '{ kind: "rotor", name: "still", source: "Me 2026", citations: [], summary: "Mine.", options: {} }';
  const method = `{ ...${about}, create: () => ({ advanceRange() {} }) }`;
  writeFileSync(join(cwd, "still.mjs"), `export default { apiVersion: 1, methods: [${method}] };`);
  const stages = [{ integrator: { rotor: "still" }, steps: 0 }];
  const runFile = { plugins: ["./still.mjs"], system: { pack: { argon: 2 }, box: 3 }, stages };
  writeFileSync(join(cwd, "still.yaml"), JSON.stringify(runFile));
  const { status, stdout } = await rb(["check", "still.yaml"], { cwd });
  expect(stdout).toMatch(/fail: still, order, on .*: It measures .*, and the least that passes is/);
  expect(stdout).toContain("Wrong: still.");
  expect(status).toBe(1);
});

test("rb methods lists a plug-in's methods", async () => {
  withPart("idle", "() => 0");
  const { stdout } = await rb(["methods", "--plugin", "./idle.mjs", "--json"], { cwd });
  const mine = { kind: "force", name: "mine", term: "mine", order: null, source: "Me 2026", summary: "Mine." };
  expect(JSON.parse(stdout).methods.at(-1)).toEqual(mine);
  const listed = (await rb(["methods", "--plugin", "./idle.mjs"], { cwd })).stdout;
  expect(listed.match(/\(plug-in\).*/g)).toEqual(["(plug-in) Mine."]);
});

test.each([
  ["throws", "() => null.energy", 1],
  ["unreadable", "() => {", 2],
])("a plug-in that is named %s is reported without a stack", async (name, add, expected) => {
  const { status, stderr } = await rb(["run", withPart(name, add)], { cwd });
  expect(stderr).toContain(`plug-in "./${name}.mjs"`);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(expected);
});
