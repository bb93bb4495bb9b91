import { defineMethod } from "@rb/core";
import { Arena } from "@rb/simd";
import { SiteAxes } from "../pairs/axes.js";
import { siteDefinitions } from "./held.js";
import { MassCentres } from "./mass-centres.js";
import { externalTerm, vectorOption } from "./term.js";

/** U = −Σ M g · r over the centres of mass. */
export const gravity = defineMethod({
  kind: "force",
  name: "gravity",
  serves: ["plane"],
  source: "Newton 1687",
  citations: [],
  summary: "Uniform gravity, on each centre of mass.",
  options: { acceleration: { ...vectorOption("acceleration"), summary: "Of free fall, such as [0, 0, -9.81]." } },
  create({ acceleration }, { system }) {
    const { bodies } = system;
    const g = Float64Array.from(acceleration);
    const centres = new MassCentres(system);
    const r = centres.position;
    return externalTerm("gravity", (at, out) => {
      centres.place(at);
      let energy = 0;
      for (let i = 0; i < bodies.count; i++) {
        centres.pull(out, bodies, i, g);
        energy -= bodies.mass[i] * (g[0] * r[3 * i] + g[1] * r[3 * i + 1] + g[2] * r[3 * i + 2]);
      }
      return energy;
    });
  },
});

/** U = −Σ (q r + μ) · E over the sites. */
export const electricField = defineMethod({
  kind: "force",
  name: "electricField",
  serves: ["plane"],
  source: "Coulomb 1785",
  citations: [],
  summary: "A uniform, constant electric field, on each charge and point dipole.",
  options: {
    field: { ...vectorOption("electricField"), summary: 'The force on a unit charge, such as [0, 0, "1 V/nm"].' },
  },
  create({ field }, { system, warn }) {
    const { count, charge } = system.sites;
    const moments = siteDefinitions(system).map(({ dipole = 0 }) => dipole);
    const polar = Int32Array.from(moments.keys()).filter((s) => moments[s] !== 0);
    const axes = new SiteAxes(system, polar, new Arena());
    if (polar.length === 0 && charge.every((value) => value === 0)) {
      warn({
        reason: "The electric field has no charge to act on.",
        cure: "Give sites a charge or a dipole, or remove the field.",
      });
    }
    const strength = Float64Array.from(field);
    return externalTerm("electricField", ({ sitePosition, orientation }, { siteForce, torque }) => {
      axes.place(orientation);
      let energy = 0;
      for (let n = 0; n < polar.length; n++) {
        for (let a = 0; a < 3; a++) {
          const k = 3 * polar[n] + a;
          axes.force[k] = moments[polar[n]] * strength[a];
          energy -= axes.force[k] * axes.axis[k];
        }
      }
      axes.addTorques(torque);
      for (let s = 0; s < count; s++) {
        for (let a = 0; a < 3; a++) {
          const force = charge[s] * strength[a];
          siteForce[3 * s + a] += force;
          energy -= force * sitePosition[3 * s + a];
        }
      }
      return energy;
    });
  },
});
