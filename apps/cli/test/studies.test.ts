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
