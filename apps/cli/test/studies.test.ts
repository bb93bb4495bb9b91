import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { rb } from "./rb.js";

const CLUSTER = `system:
  bodies: [{ model: tip4p }, { model: tip4p, position: [0.3, 0.05, 0.1] }, { model: tip4p, position: [0, 0.3, 0] }]
  temperature: 100
stages: [{ minimize: {} }, { duration: 0.5 ps }]
`;

test("compare gives the same figures on worker threads as on one, and a page in which labels stay text", async () => {
  const at = folder({ "run.yaml": CLUSTER });
  const args = [
    "compare",
    "run.yaml",
    "--methods",
    "verlet",
    "--variant",
    "<b>x={method: rkn4-6}",
    "--timesteps",
    "1fs,2fs",
    "--json",
  ];
  const figures = async (jobs) =>
    JSON.parse((await rb([...args, "--jobs", jobs], { cwd: at() })).stdout, (key, value) =>
      key === "seconds" ? 0 : value,
    );
  const [alone, threaded] = [await figures("1"), await figures("2")];
  expect(threaded).toEqual(alone);
  expect(alone.methods.map(({ order }) => Math.round(order))).toEqual([2, 4]);
  const page = readFileSync(at("run.compare.html"), "utf8");
  expect(page).toContain("<svg");
  expect(page).not.toContain("<b>x");
  expect((await rb(["compare", "run.yaml", "--timesteps", "2nm"], { cwd: at() })).status).toBe(2);
});

test("an exchange gives the same samples and profile on worker threads as on one", async () => {
  const at = folder({
    "run.yaml": readFileSync(new URL("../../../examples/double-well.yaml", import.meta.url), "utf8"),
  });
  const args =
    "exchange run.yaml --temperatures 1:8:4 --every 10 --coordinate x:0 --range -1:1 --bins 2 --set steps=1000".split(
      " ",
    );
  const written = async (jobs) => {
    expect((await rb([...args, "--jobs", jobs, "--out", jobs], { cwd: at() })).status).toBe(0);
    return ["samples.csv", "profile.csv", "profile.svg"].map((file) => readFileSync(at(jobs, file), "utf8"));
  };
  const alone = await written("1");
  expect(await written("3")).toEqual(alone);
  expect(alone[0].trim().split("\n")).toHaveLength(401);
  expect(alone[1]).toMatch(/^-0.5,.*\n0.5,/m);
});
