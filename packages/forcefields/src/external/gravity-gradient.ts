import { defineMethod } from "@rb/core";
import { rotationMatrix } from "@rb/math";
import { externalTerm, unitVector, vectorOption } from "./term.js";

/**
 * U = (3μ / 2r³) u · I u, with u the direction of the planet in the body frame.
 * Celledoni, Fassò, Säfström & Zanna 2008, Eqs. (3.8) and (3.9). As there, the direction is fixed in the lab.
 */
export const gravityGradient = defineMethod({
  kind: "force",
  name: "gravityGradient",
  source: "Celledoni 2008",
  citations: ["Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008)"],
  summary: "The tidal torque of a distant planet on each body.",
  claims: () => ({ standsFor: [] }),
  options: {
    mu: { type: "number", min: 0, summary: "The planet's GM, in the run's length³/time²." },
    radius: { type: "number", dimension: "length", above: 0, summary: "The distance to the planet's centre." },
    direction: { ...vectorOption("none"), default: [0, 0, 1], summary: "Towards the planet, or away; of any length." },
  },
  create({ mu, radius, direction }, { system }) {
    const { count, inertia } = system.bodies;
    const [ex, ey, ez] = unitVector(direction, "direction");
    const gradient = (3 * mu) / radius ** 3;
    const matrix = new Float64Array(9);
    return externalTerm("gravityGradient", ({ orientation }, { torque }) => {
      let energy = 0;
      for (let i = 0; i < count; i++) {
        rotationMatrix(matrix, orientation, i);
        for (let k = 0; k < 3; k++) {
          const x = matrix[k];
          const y = matrix[3 + k];
          const z = matrix[6 + k];
          const cosine = ex * x + ey * y + ez * z;
          const slope = gradient * inertia[3 * i + k] * cosine;
          energy += (slope * cosine) / 2;
          torque[3 * i] += slope * (ey * z - ez * y);
          torque[3 * i + 1] += slope * (ez * x - ex * z);
          torque[3 * i + 2] += slope * (ex * y - ey * x);
        }
      }
      return energy;
    });
  },
});
