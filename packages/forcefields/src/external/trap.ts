import {
  defineMethod,
  InputError,
  minimumImage,
  placeSites,
  selectSites,
  type Plan,
  type SiteConfiguration,
  type SiteForces,
  type System,
} from "@rb/core";
import { norm, subtract, vectorAt } from "@rb/math";
import { MassCentres } from "./mass-centres.js";
import { externalTerm, vectorOption } from "./term.js";

const STIFFNESS = { type: "number", dimension: "stiffness", min: 0 } as const;
const TEXT = { type: "text" } as const;

/** The things that a trap holds. Both arrays have three numbers for each. */
interface Held {
  readonly count: number;
  locate(out: Float64Array, at: SiteConfiguration): void;
  /** Applies forces to them, where they were last located. */
  push(out: SiteForces, force: Float64Array): void;
}

/** U = ½ Σ k (r − point)², axis by axis. */
export const trap = defineMethod({
  kind: "force",
  name: "trap",
  source: "Hooke 1678",
  citations: [],
  summary: "Harmonic springs that hold molecules or sites to points in space.",
  options: {
    stiffness: {
      type: "either",
      forms: [STIFFNESS, { type: "list", length: 3, of: STIFFNESS }],
      summary: "k of ½ k r², or one each for x, y and z.",
    },
    select: {
      type: "either",
      forms: [TEXT, { type: "list", of: TEXT }],
      default: "all",
      summary: "Models (`tip4p`), site types (`tip4p.O`) or molecules by index (`0-99`).",
    },
    on: {
      type: "choice",
      choices: ["centres", "sites"],
      default: "centres",
      summary: "The centres of mass of the selected molecules, or each selected site.",
    },
    points: {
      type: "either",
      forms: [
        { type: "list", of: { type: "number", dimension: "length" } },
        { type: "list", of: vectorOption("length") },
      ],
      optional: true,
      summary: "One point for all, or one for each in the system's order. Left out, where they start.",
    },
  },
  create({ stiffness, select, on, points }, plan) {
    const { system } = plan;
    const sites = selectSites(system, select);
    const held = on === "sites" ? heldSites(sites) : heldCentres(system, sites);
    const sitePosition = new Float64Array(3 * system.sites.count);
    placeSites(sitePosition, system, plan.start);
    const position = new Float64Array(3 * held.count);
    held.locate(position, { ...plan.start, sitePosition });
    const anchor = points ? spreadPoints(points.flat(), held.count, on) : position.slice();
    const k = Float64Array.from(typeof stiffness === "number" ? [stiffness, stiffness, stiffness] : stiffness);
    warnOfNearerImage(position, anchor, k, plan);
    const force = new Float64Array(position.length);
    const term = externalTerm("trap", (at, out) => {
      held.locate(position, at);
      let energy = 0;
      for (let n = 0; n < position.length; n++) {
        const stretch = position[n] - anchor[n];
        force[n] = -k[n % 3] * stretch;
        energy -= (force[n] * stretch) / 2;
      }
      held.push(out, force);
      return energy;
    });
    return points ? term : { ...term, chosen: { points: Array.from(anchor) } };
  },
});

function heldSites(sites: Int32Array): Held {
  return {
    count: sites.length,
    locate(out, { sitePosition }) {
      for (let n = 0; n < sites.length; n++)
        for (let a = 0; a < 3; a++) out[3 * n + a] = sitePosition[3 * sites[n] + a];
    },
    push({ siteForce }, force) {
      for (let n = 0; n < sites.length; n++)
        for (let a = 0; a < 3; a++) siteForce[3 * sites[n] + a] += force[3 * n + a];
    },
  };
}

function heldCentres(system: System, sites: Int32Array): Held {
  const { firstBody, firstSite, type } = system.molecules;
  const molecules = Int32Array.from(new Set(sites.map((s) => system.sites.molecule[s])));
  if (molecules.reduce((sum, m) => sum + firstSite[m + 1] - firstSite[m], 0) > sites.length) {
    throw new InputError({
      reason: "The trap acts on the centres of molecules, but the selection takes only some of a molecule's sites.",
      cure: 'Add "on: sites" to hold those sites, or select by model or by index.',
      path: ["select"],
    });
  }
  const mass = Float64Array.from(molecules, (m) => system.moleculeTypes[type[m]].mass);
  const centres = new MassCentres(system);
  const acceleration = new Float64Array(3);
  return {
    count: molecules.length,
    locate(out, at) {
      centres.place(at);
      out.fill(0);
      for (let n = 0; n < molecules.length; n++) {
        for (let i = firstBody[molecules[n]]; i < firstBody[molecules[n] + 1]; i++) {
          for (let a = 0; a < 3; a++) out[3 * n + a] += (system.bodies.mass[i] / mass[n]) * centres.position[3 * i + a];
        }
      }
    },
    push(out, force) {
      for (let n = 0; n < molecules.length; n++) {
        for (let a = 0; a < 3; a++) acceleration[a] = force[3 * n + a] / mass[n];
        for (let i = firstBody[molecules[n]]; i < firstBody[molecules[n] + 1]; i++) {
          centres.pull(out, system.bodies, i, acceleration);
        }
      }
    },
  };
}

function spreadPoints(numbers: readonly number[], count: number, what: string): Float64Array {
  if (numbers.length !== 3 && numbers.length !== 3 * count) {
    throw new InputError({
      reason: `The trap holds ${count} ${what}, but its points have ${numbers.length} coordinates in all.`,
      cure: "Give one point [x, y, z] for all, or a list with one point for each.",
      path: ["points"],
    });
  }
  return Float64Array.from({ length: 3 * count }, (_, n) => numbers[n % numbers.length]);
}

function warnOfNearerImage(position: Float64Array, anchor: Float64Array, k: Float64Array, { start, warn }: Plan): void {
  for (let n = 0; start.box && n < position.length / 3; n++) {
    const stretch = subtract(vectorAt(position, n), vectorAt(anchor, n));
    for (let a = 0; a < 3; a++) if (k[a] === 0) stretch[a] = 0;
    if (norm(minimumImage(start.box, stretch)) >= norm(stretch)) continue;
    warn({
      reason: `The trap pulls from [${vectorAt(position, n)
        .map((x) => x.toPrecision(4))
        .join(", ")}] to [${vectorAt(anchor, n).join(", ")}], although a periodic image of that point is nearer.`,
      cure: "A trap ignores the box. If the nearer image is meant, give that point.",
      path: ["points"],
    });
    return;
  }
}
