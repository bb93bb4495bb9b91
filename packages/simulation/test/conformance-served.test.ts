import { expect, test } from "vitest";
import { checkConformance } from "@rb/simulation/conformance";
import { Registry } from "../src/registry.js";

const { find } = new Registry();
const verlet = find("integrator", { method: "verlet" });
const langevin = find("thermostat", { method: "langevin" });

function failures(method, without, options?) {
  const create = (given, context) => method.create(given, { ...context, [without]: undefined });
  const failed = checkConformance({ ...method, create }, options).filter(({ verdict }) => verdict === "fail");
  return failed.map(({ name, problem }) => `${name}: ${problem}`);
}

test("the suite catches an integrator that offers to serve levels, and takes all forces at once", () => {
  expect(failures(verlet, "levels")).toEqual([
    "levels: bodies on three levels",
    "levels: constrained molecules on two levels",
  ]);
});

test("the suite catches an integrator that offers to serve constraints, and ignores them", () => {
  const failed = failures(verlet, "constraints");
  expect(failed).toContain("order: constrained molecules");
  expect(failed).toContain("constraints: constrained molecules");
});

test("the suite catches a bath that counts as heat what the constraints take back", () => {
  expect(failures(langevin, "constraints")).toEqual([
    "heat balance: constrained molecules",
    "heat balance: constrained molecules on two levels",
  ]);
});
