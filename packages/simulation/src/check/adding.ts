import type { DirectPart, SiteConfiguration, SiteForces } from "@rb/core";
import { OUTPUTS } from "../plugins/guard-force.js";
import { share, type Finding } from "./finding.js";
import { createSubject, largest, type Scene } from "./subject.js";

/** Far above the round-off of a sum in another order. */
const TOLERANCE = 1e-9;

/** A part that assigns where it should add is right when alone, and in a run wipes out the terms before it. */
export function checkAdding(label: string, part: DirectPart, scene: Scene): Finding {
  let finding: Finding = { name: "adding", verdict: "pass", error: 0 };
  const add = (at: SiteConfiguration, out: SiteForces): number => {
    finding = addTwice(part, at, out);
    return 0;
  };
  createSubject(label, { kind: "direct", name: part.name, external: true, add }, scene);
  return finding;
}

function addTwice(part: DirectPart, at: SiteConfiguration, like: SiteForces): Finding {
  const addTo = (value: number): SiteForces => {
    const [siteForce, force, torque, virial] = OUTPUTS.map((key) => like[key].map(() => value));
    const out = { siteForce, force, torque, virial };
    part.add(at, out, "all");
    return out;
  };
  const alone = addTo(0);
  const earlier = Math.max(...OUTPUTS.map((key) => largest(alone[key]))) || 1;
  const after = addTo(earlier);
  const errors = OUTPUTS.map((key) => share(largest(after[key].map((x, k) => x - earlier - alone[key][k])), earlier));
  const error = Math.max(...errors);
  if (error <= TOLERANCE) return { name: "adding", verdict: "pass", error };
  const message = `It loses what other terms have put into ${OUTPUTS[errors.indexOf(error)]}. Add to it with +=, and never assign.`;
  return { name: "adding", verdict: "fail", error, message };
}
