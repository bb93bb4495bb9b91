import {
  attempt,
  InputError,
  placeSites,
  refusal,
  selectSites,
  type Path,
  type Plan,
  type Site,
  type SiteConfiguration,
  type SiteForces,
  type System,
} from "@rb/core";
import { MassCentres } from "./mass-centres.js";

const TEXT = { type: "text" } as const;
export const SELECTION = { type: "either", forms: [TEXT, { type: "list", of: TEXT }] } as const;

export const selectOption = {
  ...SELECTION,
  default: "all",
  summary:
    "Models (`tip4p`), site types (`tip4p.O`), `name CA`, `type CT`, `resname ALA`, or molecules by index (`0-99`).",
} as const;

export const onOption = {
  type: "choice",
  choices: ["centres", "sites"],
  summary: "The centres of mass of the selected molecules, or each selected site.",
} as const;

/** The points that a term acts on. Both arrays have three numbers for each. */
export interface Held {
  readonly count: number;
  /** The molecule that each belongs to. */
  readonly molecule: Int32Array;
  locate(out: Float64Array, at: SiteConfiguration): void;
  /** Applies forces to them, where they were last located. */
  addForces(out: SiteForces, force: Float64Array): void;
}

/** The selected sites. An empty list is refused like any selection that matches nothing. */
export function selected(system: System, selection: string | readonly string[], path: Path = ["select"]): Int32Array {
  const sites = attempt(() => selectSites(system, selection));
  if (sites instanceof InputError) throw new InputError({ ...sites.problem, path });
  if (sites.length > 0) return sites;
  throw refusal("The selection is empty.", "Name a model, a site type or molecules.", ...path);
}

export function hold(system: System, sites: Int32Array, on: "centres" | "sites"): Held {
  if (on === "sites") return heldSites(system, sites);
  if (areWholeMolecules(system, sites)) return heldCentres(system, sites);
  throw new InputError({
    reason: "The term acts on the centres of molecules, but the selection takes only some of a molecule's sites.",
    cure: 'Add "on: sites" to hold those sites, or select by model or by index.',
    path: ["select"],
  });
}

export function areWholeMolecules(system: System, sites: Int32Array): boolean {
  const { firstSite } = system.molecules;
  return moleculesOf(system, sites).reduce((sum, m) => sum + firstSite[m + 1] - firstSite[m], 0) === sites.length;
}

function moleculesOf(system: System, sites: Int32Array): Int32Array {
  return Int32Array.from(new Set(sites.map((s) => system.sites.molecule[s])));
}

/** What the models say of each site of the system. */
export function siteDefinitions({ molecules, moleculeTypes }: System): Site[] {
  return Array.from(molecules.type).flatMap((type) => moleculeTypes[type].sites);
}

export function startOf({ system, start }: Plan): SiteConfiguration {
  const sitePosition = placeSites(new Float64Array(3 * system.sites.count), system, start);
  return { box: start.box, position: start.position, orientation: start.orientation, sitePosition };
}

function heldSites(system: System, sites: Int32Array): Held {
  return {
    count: sites.length,
    molecule: sites.map((s) => system.sites.molecule[s]),
    locate(out, { sitePosition }) {
      for (let n = 0; n < sites.length; n++)
        for (let a = 0; a < 3; a++) out[3 * n + a] = sitePosition[3 * sites[n] + a];
    },
    addForces({ siteForce }, force) {
      for (let n = 0; n < sites.length; n++)
        for (let a = 0; a < 3; a++) siteForce[3 * sites[n] + a] += force[3 * n + a];
    },
  };
}

function heldCentres(system: System, sites: Int32Array): Held {
  const { firstBody, type } = system.molecules;
  const molecules = moleculesOf(system, sites);
  const mass = Float64Array.from(molecules, (m) => system.moleculeTypes[type[m]].mass);
  const centres = new MassCentres(system);
  const acceleration = new Float64Array(3);
  return {
    count: molecules.length,
    molecule: molecules,
    locate(out, at) {
      centres.place(at);
      out.fill(0);
      for (let n = 0; n < molecules.length; n++) {
        for (let i = firstBody[molecules[n]]; i < firstBody[molecules[n] + 1]; i++) {
          for (let a = 0; a < 3; a++) out[3 * n + a] += (system.bodies.mass[i] / mass[n]) * centres.position[3 * i + a];
        }
      }
    },
    addForces(out, force) {
      for (let n = 0; n < molecules.length; n++) {
        for (let a = 0; a < 3; a++) acceleration[a] = force[3 * n + a] / mass[n];
        for (let i = firstBody[molecules[n]]; i < firstBody[molecules[n] + 1]; i++) {
          centres.pull(out, system.bodies, i, acceleration);
        }
      }
    },
  };
}
