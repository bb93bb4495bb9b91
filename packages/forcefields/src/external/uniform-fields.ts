import { defineMethod } from "@rb/core";
import { MassCentres } from "./mass-centres.js";
import { SiteAxes, siteDefinitions } from "./site-axes.js";
import { externalTerm, vectorOption } from "./term.js";

/** U = −Σ M g · r over the centres of mass. */
export const gravity = defineMethod({
  kind: "force",
  name: "gravity",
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
    const axes = new SiteAxes(system, polar);
    const slope = Float64Array.from(
      { length: 3 * polar.length },
      (_, n) => -moments[polar[Math.floor(n / 3)]] * field[n % 3],
    );
    if (polar.length === 0 && charge.every((value) => value === 0)) {
      warn({
        reason: "The electric field has no charge to act on.",
        cure: "Give sites a charge or a dipole, or remove the field.",
      });
    }
    const strength = Float64Array.from(field);
    return externalTerm("electricField", ({ sitePosition, orientation }, { siteForce, torque }) => {
      axes.place(orientation);
      axes.turn(torque, slope);
      let energy = 0;
      for (let n = 0; n < slope.length; n++) energy += slope[n] * axes.direction[n];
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
