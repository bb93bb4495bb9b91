import { refusal, type Plan, type Site } from "@rb/core";
import { conjugate, norm, rotate } from "@rb/math";

/** The sine of the angle by which an axis may miss the line of a linear body. */
const OFF_LINE = 1e-4;

/**
 * Refuses sites whose axis a term uses, if their body cannot take up its torque. Returns a function that warns of the
 * bodies that never turn.
 */
export function checkTurning({ system, warn }: Plan, usesAxis: (site: Site) => boolean): () => void {
  const frozen = new Set<string>();
  for (const { name, sites, bodies } of system.moleculeTypes) {
    for (const { sites: own, inertia, frame, pivoted } of bodies) {
      for (const site of own.map((s) => sites[s]).filter(usesAxis)) {
        const subject = `This term uses the axis of the site "${site.name}" of the model "${name}"`;
        if (bodies.length > 1) throw refusal(`${subject}, whose atoms have no orientation.`, "Make the model rigid.");
        const turns = inertia.some((moment) => moment > 0);
        // A body that is held still as well is meant not to turn.
        if (!turns && !pivoted) frozen.add(name);
        if (!turns || !inertia.includes(0)) continue;
        const axis = rotate(conjugate(frame), site.axis ?? [0, 0, 1]);
        if (Math.hypot(...axis.filter((_, k) => inertia[k] > 0)) <= OFF_LINE * norm(axis)) continue;
        throw refusal(
          `${subject}, which is not along the line of that linear body.`,
          "Give the site an axis along the line (left out, it is z), or give the model three moments of inertia.",
        );
      }
    }
  }
  return () => {
    for (const name of frozen) {
      warn({
        reason: `The model "${name}" has no moments of inertia, so the axes that this term uses never turn.`,
        cure: "Give the model mass and inertia, unless that is meant.",
      });
    }
  };
}
