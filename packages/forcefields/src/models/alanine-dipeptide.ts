import { KILOCALORIE, type BondedTerm, type Model } from "@rb/core";
import { add, cross, norm, scale, subtract, type Vec3 } from "@rb/math";
import { builtInModel } from "./built-in.js";

/*
 * Ace-Ala-Nme in Amber's ff96: the force field of Cornell et al., J. Am. Chem. Soc. 117, 5179 (1995), with the backbone
 * torsions of its 1996 revision. The tables are in its own units (kcal/mol, Å, degrees), and its springs have no ½.
 */
const DEGREE = Math.PI / 180;

const TYPES = {
  HC: { element: "H", mass: 1.008, radius: 1.487, depth: 0.0157, bornRadius: 0.12 },
  H1: { element: "H", mass: 1.008, radius: 1.387, depth: 0.0157, bornRadius: 0.12 },
  H: { element: "H", mass: 1.008, radius: 0.6, depth: 0.0157, bornRadius: 0.13 },
  CT: { element: "C", mass: 12.01, radius: 1.908, depth: 0.1094, bornRadius: 0.17 },
  C: { element: "C", mass: 12.01, radius: 1.908, depth: 0.086, bornRadius: 0.17 },
  N: { element: "N", mass: 14.01, radius: 1.824, depth: 0.17, bornRadius: 0.155 },
  O: { element: "O", mass: 16, radius: 1.6612, depth: 0.21, bornRadius: 0.15 },
};

/** Each atom hangs on an earlier one. Its torsion along that chain makes the extended form of the L isomer. */
// prettier-ignore
const ATOMS: readonly (readonly [name: string, type: keyof typeof TYPES, charge: number, parent: number, torsion: number])[] = [
  ["HY1", "HC", 0.1123, -1, 0], ["CAY", "CT", -0.3662, 0, 0], ["HY2", "HC", 0.1123, 1, 120], ["HY3", "HC", 0.1123, 1, -120],
  ["CY", "C", 0.5972, 1, 0], ["OY", "O", -0.5679, 4, 0], ["N", "N", -0.4157, 4, 180], ["HN", "H", 0.2719, 6, 0],
  ["CA", "CT", 0.0337, 6, 180], ["HA", "H1", 0.0823, 8, -60], ["CB", "CT", -0.1825, 8, 60],
  ["HB1", "HC", 0.0603, 10, 60], ["HB2", "HC", 0.0603, 10, 180], ["HB3", "HC", 0.0603, 10, -60],
  ["C", "C", 0.5973, 8, 180], ["O", "O", -0.5679, 14, 0], ["NT", "N", -0.4157, 14, 180], ["HNT", "H", 0.2719, 16, 0],
  ["CAT", "CT", -0.149, 16, 180], ["HT1", "H1", 0.0976, 18, 0], ["HT2", "H1", 0.0976, 18, 120], ["HT3", "H1", 0.0976, 18, -120],
];

const RESIDUES = [
  { name: "ACE", first: 0 },
  { name: "ALA", first: 6 },
  { name: "NME", first: 16 },
];

type Table<Row> = Readonly<Record<string, Row | undefined>>;
type Spring = readonly [k: number, rest: number];
type Wave = readonly [k: number, n: number, phase: number];

// prettier-ignore
const SPRINGS: Table<Spring> = {
  "C O": [570, 1.229], "C N": [490, 1.335], "C CT": [317, 1.522], "CT CT": [310, 1.526], "CT N": [337, 1.449],
  "CT HC": [340, 1.09], "CT H1": [340, 1.09], "H N": [434, 1.01],
  "N C O": [80, 122.9], "CT C O": [80, 120.4], "CT C N": [70, 116.6], "C N H": [30, 120], "C N CT": [50, 121.9],
  "CT N H": [30, 118.04], "C CT CT": [63, 111.1], "C CT N": [63, 110.1], "CT CT N": [80, 109.7],
  "C CT HC": [50, 109.5], "C CT H1": [50, 109.5], "CT CT HC": [50, 109.5], "CT CT H1": [50, 109.5], "H1 CT N": [50, 109.5],
  "HC CT HC": [35, 109.5], "H1 CT H1": [35, 109.5],
};

/** By all four types, or else by the middle two. */
// prettier-ignore
const WAVES: Table<readonly Wave[]> = {
  "C N": [[2.5, 2, 180]], "CT CT": [[1.4 / 9, 3, 0]], "O C N H": [[2.5, 2, 180], [2, 1, 0]],
  "C N CT C": [[0.85, 1, 0], [0.3, 2, 180]], "N CT C N": [[0.85, 1, 0], [0.3, 2, 180]],
  "C N CT CT": [[0.53, 1, 0], [0.15, 3, 180], [0.5, 4, 180]], "CT CT C N": [[0.07, 2, 0], [0.1, 4, 0]],
};

/** These keep the two amide groups flat. */
// prettier-ignore
const IMPROPERS = [[1, [4, 8, 6, 7]], [1, [14, 18, 16, 17]], [10.5, [1, 6, 4, 5]], [10.5, [8, 16, 14, 15]]] as const;

function lookUp<Row>(table: Table<Row>, sites: readonly number[]): Row | undefined {
  const types = sites.map((site) => ATOMS[site][1]);
  return table[types.join(" ")] ?? table[types.reverse().join(" ")];
}

function spring(sites: readonly number[]): Spring {
  return lookUp(SPRINGS, sites) ?? [NaN, NaN];
}

/** Every chain of so many bonded atoms, in one direction. */
function chains(length: number): number[][] {
  const next = (a: number): number[] => [...ATOMS.keys()].filter((b) => ATOMS[a][3] === b || ATOMS[b][3] === a);
  let found = ATOMS.map((_, a) => [a]);
  for (let size = 1; size < length; size++) {
    found = found.flatMap((chain) => next(chain[size - 1]).flatMap((b) => (chain.includes(b) ? [] : [[...chain, b]])));
  }
  return found.filter((chain) => chain[0] < chain[length - 1]);
}

/** In nm, with each bond, and its angle to the one before, at rest. */
function positions(): Vec3[] {
  const unit = (vector: Vec3): Vec3 => scale(vector, 1 / norm(vector));
  const placed: Vec3[] = [
    [0, 0, 0],
    [spring([0, 1])[1] / 10, 0, 0],
  ];
  for (let d = 2; d < ATOMS.length; d++) {
    const [c, torsion] = [ATOMS[d][3], ATOMS[d][4] * DEGREE];
    const b = ATOMS[c][3];
    const [length, angle] = [spring([c, d])[1] / 10, spring([b, c, d])[1] * DEGREE];
    const along = unit(subtract(placed[c], placed[b]));
    const normal = unit(cross(b === 0 ? [0, 1, 0] : subtract(placed[b], placed[ATOMS[b][3]]), along));
    const across = add(scale(cross(normal, along), Math.cos(torsion)), scale(normal, Math.sin(torsion)));
    placed.push(add(placed[c], add(scale(along, -length * Math.cos(angle)), scale(across, length * Math.sin(angle)))));
  }
  return placed;
}

function model(): Omit<Model, "name"> {
  const placed = positions();
  const wave = (sites: readonly number[], [k, n, phase]: Wave): BondedTerm => ({
    sites,
    k: k * KILOCALORIE,
    n,
    phase: phase * DEGREE,
  });
  return {
    treatment: "constrained",
    constraints: "h-bonds",
    lj: { mixing: "lorentz-berthelot" },
    scale14: { lj: 0.5, coulomb: 1 / 1.2 },
    sites: ATOMS.map(([name, type, charge], s) => {
      const { radius, depth, ...rest } = TYPES[type];
      const residueIndex = RESIDUES.findLastIndex(({ first }) => first <= s);
      return {
        name,
        type,
        residue: RESIDUES[residueIndex].name,
        residueIndex,
        ...rest,
        charge,
        sigma: radius / 5 / 2 ** (1 / 6),
        epsilon: depth * KILOCALORIE,
        position: placed[s],
      };
    }),
    bonds: chains(2).map((sites) => ({
      sites,
      k: 200 * KILOCALORIE * spring(sites)[0],
      length: spring(sites)[1] / 10,
    })),
    angles: chains(3).map((sites) => ({
      sites,
      k: 2 * KILOCALORIE * spring(sites)[0],
      angle: spring(sites)[1] * DEGREE,
    })),
    torsions: [
      ...chains(4).flatMap((sites) =>
        (lookUp(WAVES, sites) ?? lookUp(WAVES, sites.slice(1, 3)) ?? []).map((each) => wave(sites, each)),
      ),
      ...IMPROPERS.map(([k, sites]) => wave(sites, [k, 2, 180])),
    ],
  };
}

/** Ace-Ala-Nme in Amber's ff96, with constrained bonds to hydrogen and radii for generalised Born solvent. */
export const alanineDipeptide = builtInModel({
  name: "alanine-dipeptide",
  summary: "Ace-Ala-Nme in Amber's ff96, with constrained bonds to hydrogen and radii for generalised Born solvent.",
  source: "Cornell 1995",
  citation: "Cornell et al., J. Am. Chem. Soc. 117, 5179 (1995)",
  create: model,
});
