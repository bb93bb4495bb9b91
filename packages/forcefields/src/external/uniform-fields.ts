import { defineMethod } from "@rb/core";
import { mirrorOf, Sums, Triple } from "@rb/simd";
import { onTeam } from "../on-team.js";
import { SiteAxes } from "../pairs/axes.js";
import { siteDefinitions } from "./held.js";
import { MassCentres } from "./mass-centres.js";
import { externalTerm, FIELD_OR_RESTRAINT, vectorOption } from "./term.js";

/** U = −Σ M g · r over the centres of mass. */
export const gravity = defineMethod({
  ...FIELD_OR_RESTRAINT,
  name: "gravity",
  source: "Newton 1687",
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
  ...FIELD_OR_RESTRAINT,
  name: "electricField",
  source: "Coulomb 1785",
  summary: "A uniform, constant electric field, on each charge and point dipole.",
  options: {
    field: { ...vectorOption("electricField"), summary: 'The force on a unit charge, such as [0, 0, "1 V/nm"].' },
  },
  create({ field }, { system, warn }) {
    const { count, charge } = system.sites;
    const moments = siteDefinitions(system).map(({ dipole = 0 }) => dipole);
    const polar = Int32Array.from(moments.keys()).filter((s) => moments[s] !== 0);
    if (polar.length === 0 && charge.every((value) => value === 0)) {
      warn({
        reason: "The electric field has no charge to act on.",
        cure: "Give sites a charge or a dipole, or remove the field.",
      });
    }
    const strength = Float64Array.from(field);
    const sum = onTeam((team) => {
      const axes = new SiteAxes(system, polar, team);
      const sums = new Sums(team, 1);
      const kernel = team.kernel({ parameters: ["f64[]", "f64[]"], grain: 2048 }, (code, position, force) =>
        sums.collect(code, code.lanes("f64"), (sites) => {
          const perCharge = new Triple(field.map((part) => code.constant("f64", part)));
          const pull = perCharge.scale(sites.number(code.array(mirrorOf(team, charge))));
          sites.write(force, sites.triple(force).add(pull));
          return [pull.dot(sites.triple(position))];
        }),
      );
      return ({ sitePosition, orientation }, { siteForce, torque }) => {
        team.share(kernel, count, sitePosition, siteForce);
        let energy = 0 - sums.take()[0];
        axes.place(orientation);
        for (let n = 0; n < polar.length; n++) {
          for (let a = 0; a < 3; a++) {
            const k = 3 * polar[n] + a;
            axes.force[k] = moments[polar[n]] * strength[a];
            energy -= axes.force[k] * axes.axis[k];
          }
        }
        axes.addTorques(torque);
        return energy;
      };
    });
    return externalTerm("electricField", sum);
  },
});
