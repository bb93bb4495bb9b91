import { minimumImage, type Box, type Frame, type Model, type MoleculeType, type Problem } from "@rb/core";
import { norm, subtract, type Vec3 } from "@rb/math";
import type { Assignment } from "./file-groups.js";
import { makeWhole, walkOf, type Walk } from "./whole.js";

/** Two sites that are joined, and their distance at rest if that is known. */
interface Link {
  readonly sites: readonly number[];
  readonly length?: number;
}

/** A molecule of a file that its model, or the file itself, bonds to its own image. */
export function findEndless(frame: Frame, assigned: readonly Assignment[]): (Problem & { atom: number }) | undefined {
  const { box } = frame;
  if (!box) return undefined;
  const inFile = bondsInFile(frame, assigned);
  const known = new Map<Model, { links: Link[]; walk: Walk }>();
  for (const [m, { model, atoms }] of assigned.entries()) {
    if (model.treatment === "fixed") continue;
    const { links, walk } = known.get(model) ?? { links: linksOf(model), walk: walkOf(model) };
    known.set(model, { links, walk });
    const all = links.concat(inFile.get(m) ?? []);
    const across = all.length > 0 && linkToImage(all, makeWhole(walk, atoms, frame, box), box);
    if (!across) continue;
    const [a, b] = across.sites.map((s) => atoms[s]);
    return { atom: a, ...periodicMolecule(model.name, `the atoms ${a + 1} and ${b + 1}`) };
  }
  return undefined;
}

/** The same for a model that lies in the box as its own positions do. */
export function findEndlessModel(model: Model, { sites }: MoleculeType, box: Box): Problem | undefined {
  const points = sites.map(({ position }) => position);
  const across = linkToImage(linksOf(model), points, box);
  return across && periodicMolecule(model.name, `its sites ${across.sites.join(" and ")}`);
}

/** By molecule, between its sites. */
function bondsInFile({ labels }: Frame, assigned: readonly Assignment[]): Map<number, Link[]> {
  const bonds = new Map<number, Link[]>();
  const ends = labels?.bonded?.bonds?.atoms;
  if (!ends) return bonds;
  const places = new Map(assigned.flatMap(({ atoms }, m) => atoms.map((atom, site) => [atom, { m, site }] as const)));
  for (let k = 0; k < ends.length; k += 2) {
    const [a, b] = [places.get(ends[k]), places.get(ends[k + 1])];
    if (!a || !b) continue;
    const link = { sites: [a.site, b.site] };
    if (!bonds.get(a.m)?.push(link)) bonds.set(a.m, [link]);
  }
  return bonds;
}

/** A model's bonds, constrained distances and arms of angles. A fixed model has no use for any, and may span the box. */
function linksOf({ treatment, sites, bonds = [], constraints = [], angles = [] }: Model): Link[] {
  if (treatment === "fixed") return [];
  const held = [constraints].flat().flatMap((each) => (typeof each === "string" || each.coefficients ? [] : [each]));
  const arms = angles.flatMap(({ sites: [a, b, c] }) => [{ sites: [a, b] }, { sites: [b, c] }]);
  const links = [...arms, ...bonds, ...held].filter(
    (link) => link.sites.length === 2 && link.sites.every((s) => sites.at(s)?.mass),
  );
  return [...new Map(links.map((link) => [link.sites.toSorted().join(), link])).values()];
}

/** The first link of a molecule in one piece that is meant for an image of its other end. */
function linkToImage(links: readonly Link[], points: readonly Readonly<Vec3>[], box: Box): Link | undefined {
  return links.find(({ sites: [a, b], length = 0 }) => {
    const direct = subtract(points[b], points[a]);
    // Images that tie, half a box either way, differ by round-off.
    return Math.abs(norm(minimumImage(box, direct)) - length) < Math.abs(norm(direct) - length) * (1 - 1e-9) - 1e-9;
  });
}

/** @param ends The two ends of the link, for the message. */
function periodicMolecule(model: string, ends: string): Problem {
  return {
    reason: `"${model}" is bonded to its own periodic image, between ${ends}. Such endless molecules are not supported.`,
    cure: "Use a molecule with ends, or hold it still as a model with treatment: fixed.",
  };
}
