/** Legal but odd GROMACS topologies. `tools/checks/topologies.ts` holds the same cases to GROMACS itself. */
export interface OddTopology {
  /** Lines added to the force field. */
  readonly field?: string;
  /** Lines added to the molecule. */
  readonly molecule?: string;
  /** Other text of the topology, and what replaces it. */
  readonly swap?: readonly [string, string];
  /** The atoms that have no mass. */
  readonly virtual?: readonly number[];
  readonly constraints?: "none" | "h-bonds" | "bonds";
}

/** A chain of six, in which each bond is 0.15 nm long, and an ion. */
export const POINTS = [
  [1, 1, 1],
  [1.15, 1, 1],
  [1.24, 1.12, 1],
  [1.34, 1.17, 1.1],
  [1.34, 1.29, 1.19],
  [1.44, 1.39, 1.14],
  [1, 1.5, 1.3],
];

const ATOMS = ["A H1 0.2", "B C2 -0.2", "B C3 0.1", "C N4 -0.3", "A C5 0.15", "C H6 0.05"].map((atom) =>
  atom.split(" "),
);

export function topologyOf({ field = "", molecule = "", swap = ["", ""], virtual = [] }: OddTopology): string {
  const atoms = ATOMS.map(([type, name, charge], k) => {
    const mass = virtual.includes(k + 1) ? 0 : name.startsWith("H") ? 1.008 : 12;
    return `${k + 1} ${type} 1 MOL ${name} 1 ${charge} ${mass}`;
  });
  return `[ defaults ]\n1 2 yes 0.5 0.8
[ atomtypes ]\nA 12 0 A 0.2 0.4\nB 12 0 A 0.25 0.3\nC 14 0 A 0.22 0.6\nI 23 0.5 A 0.3 0.3
${field}
[ moleculetype ]\nMOL 3
[ atoms ]\n${atoms.join("\n")}
[ bonds ]\n${[1, 2, 3, 4, 5].map((k) => `${k} ${k + 1} 1 0.15 1000`).join("\n")}
${molecule}
[ moleculetype ]\nION 1\n[ atoms ]\n1 I 1 ION I 1
[ system ]\nodd\n[ molecules ]\nMOL 1\nION 1\n`.replace(...swap);
}

export const STRUCTURE = `odd\n7\n${POINTS.map((point, k) => {
  const labels = k < 6 ? `    1MOL  ${ATOMS[k][1].padStart(5)}` : "    2ION      I";
  return labels + String(k + 1).padStart(5) + point.map((x) => x.toFixed(3).padStart(8)).join("");
}).join("\n")}\n4 4 4\n`;

export function runFileOf({ constraints = "none" }: OddTopology): object {
  const ending = { cutoff: 1.2, modifier: "none" };
  return {
    precision: "double",
    system: { file: "odd.gro", topology: { file: "odd.top", constraints } },
    forces: { lj: { ...ending, tail: false }, coulomb: { ...ending, method: "direct" } },
  };
}

const torsion = (types: string, line = "1 2 3 4 9"): OddTopology => ({
  field: `[ dihedraltypes ]\n${types}`,
  molecule: `[ dihedrals ]\n${line}`,
});
const onSixth = (site: string, terms = "", constraints?: "bonds" | "h-bonds"): OddTopology => ({
  molecule: `[ virtual_sites${site}\n${terms}`,
  swap: ["5 6 1 0.15", "5 6 1 0.11"],
  virtual: [6],
  constraints,
});
const FIXED_DISTANCE = "3 ]\n6 5 4 3 2 0.5 -0.15";
const IN_PLANE = "3 ]\n6 5 4 3 1 -0.8 -0.2";
const PAIR = "[ pairs ]\n1 4 1";

/** With the potential energy of GROMACS 2026.3, in kJ/mol. */
// prettier-ignore
export const ODD_TOPOLOGIES: readonly (readonly [name: string, OddTopology, energy: number])[] = [
  ["a repeated line of function 9", torsion("A B B C 9 0 2 3\nA B B C 9 0 2 3"), 21.3168],
  ["a line of function 9 repeated backwards", torsion("A B B C 9 0 2 3\nC B B A 9 0 2 3"), 17.3491],
  ["a line of function 9 repeated later", torsion("A B B C 9 0 2 3\nA A A A 9 0 1 1\nA B B C 9 0 2 3"), 17.3491],
  ["a block of function 9 across another function", torsion("A B B C 9 0 2 3\nA A A A 4 0 1 1\nA B B C 9 0 2 3"), 21.3168],
  ["a block of function 9 across two sections", torsion("A B B C 9 0 2 3\n[ dihedraltypes ]\nA B B C 9 0 1 2"), 17.7491],
  ["a block of function 9 for a dihedral of function 1", torsion("A B B C 9 0 2 3\nA B B C 9 0 1 2", "1 2 3 4 1"), 17.7491],
  ["function 1 over a block of function 9", torsion("A B B C 9 0 2 3\nA B B C 9 0 1 2\nA B B C 1 30 5 1"), 23.9805],
  ["function 9 after function 1", torsion("A B B C 1 0 2 3\nA B B C 9 0 1 2"), 17.7491],
  ["a pair with its own values and an override", { field: "[ nonbond_params ]\nA A 1 0.4 2", molecule: "[ pairs ]\n1 5 1 0.2 0.4\n[ exclusions ]\n1 5" }, 11.6647],
  ["a bond to a site at a fixed distance", onSixth(FIXED_DISTANCE), 15.0863],
  ["an angle to a site at a fixed distance", onSixth(FIXED_DISTANCE, "[ angles ]\n4 5 6 1 100 300"), 204.495],
  ["a dihedral within a site's frame", onSixth(FIXED_DISTANCE, "[ dihedrals ]\n3 4 5 6 1 40 5 1\n3 4 5 6 3 1 2 3 4 5 6\n3 4 5 6 4 10 2 2"), 40.0559],
  ["a bond to a site on a frame that bends", onSixth(IN_PLANE), 17.4961],
  ["a bond to a site on a frame that is held", onSixth(IN_PLANE, "[ constraints ]\n3 4 2 0.15\n4 5 2 0.15\n3 5 2 0.27386\n[ angles ]\n4 5 6 1 100 300"), 15.6072],
  ["a bond to a site on a held bond", onSixth("2 ]\n6 5 4 1 -0.9", "[ angles ]\n4 5 6 1 100 300", "bonds"), 15.858],
  ["a bond to a site out of the plane", onSixth("3 ]\n6 5 4 3 4 -0.5 -0.2 8", "", "h-bonds"), 14.1533],
  ["a site with no bond", { ...onSixth("3 ]\n6 5 4 3 1 -1.6 -0.5"), swap: ["5 6 1 0.15 1000", "[ exclusions ]\n6 5 4"] }, 15.8648],
  ["a bond to a centre", onSixth("n ]\n6 1 3 4 5"), 12.3009],
];

/** These are run only by the check, which asks GROMACS for their energies. */
// prettier-ignore
export const FURTHER_TOPOLOGIES: readonly (readonly [name: string, OddTopology])[] = [
  ["function 1 given twice", torsion("A B B C 1 0 2 3\nA B B C 1 0 1 2", "1 2 3 4 1")],
  ["function 4 given twice", torsion("A B B C 4 0 2 3\nA B B C 4 0 1 2", "1 2 3 4 4")],
  ["wildcards that tie", torsion("X B B C 9 0 2 3\nA B B X 9 0 1 2\nA B B X 9 0 4 1")],
  ["wildcards before the whole entry", torsion("X B B X 9 0 2 3\nC B B A 9 40 1 2")],
  ["a block that matches both ways", torsion("X B B X 9 0 2 3\nX B B X 9 20 1 2")],
  ["two types for a dihedral", torsion("B B 1 0 2 3", "1 2 3 4 1")],
  ["two types for a harmonic improper", torsion("C A 2 10 20", "1 2 3 4 2")],
  ["two types for a periodic improper", torsion("B B 4 180 3 2\nA C 4 0 7 1", "1 2 3 4 4")],
  ["a Fourier dihedral from the table", torsion("A B B C 5 1 2 3 4", "1 2 3 4 5")],
  ["a dihedral that is listed twice", torsion("A B B C 9 0 2 3", "1 2 3 4 9\n4 3 2 1 9")],
  ["a dihedral with no function", torsion("A B B C 1 0 2 3", "1 2 3 4")],
  ["a multiplicity of zero", torsion("", "1 2 3 4 9 60 2 0")],
  ["an improper far from its rest", torsion("", "1 2 3 4 2 170 20\n2 3 4 5 2 -170 20")],
  ["a bond type given twice", { field: "[ bondtypes ]\nA B 1 0.1 500\nB A 1 0.12 900", swap: ["1 2 1 0.15 1000", "1 2 1"] }],
  ["a bond that is listed twice", { molecule: "[ bonds ]\n1 2 1 0.12 700\n2 1 1 0.12 700" }],
  ["a bond beside a constraint", { molecule: "[ bonds ]\n1 3 6 0.2 700\n[ constraints ]\n2 3 2 0.15" }],
  ["a spring that excludes nothing", { molecule: "[ bonds ]\n1 6 6 0.5 100" }],
  ["a spring to hydrogen under h-bonds", { molecule: "[ bonds ]\n1 6 6 0.5 100", constraints: "h-bonds" }],
  ["a connection", { molecule: "[ bonds ]\n1 6 5" }],
  ["a Morse bond under constraints", { swap: ["2 3 1 0.15 1000", "2 3 3 0.15 400 20"], constraints: "bonds" }],
  ["a Urey–Bradley term under constraints", { molecule: "[ angles ]\n1 2 3 5 100 300 0.2 900", constraints: "bonds" }],
  ["an atom type given twice", { field: "[ atomtypes ]\nI 23 -0.3 A 0.35 0.9" }],
  ["an atom type given again after its override", { field: "[ nonbond_params ]\nA I 1 0.4 2\n[ atomtypes ]\nI 23 0.5 A 0.3 0.3" }],
  ["atom types that differ in case", { field: "[ atomtypes ]\ni 23 -0.3 A 0.35 0.9" }],
  ["an override given twice", { field: "[ nonbond_params ]\nA I 1 0.4 2\nI A 1 0.35 1" }],
  ["an override of a type with itself", { field: "[ nonbond_params ]\nA A 1 0.3 2" }],
  ["an override to zero", { field: "[ nonbond_params ]\nA I 1 0 0" }],
  ["a generated pair with an override", { field: "[ nonbond_params ]\nA C 1 0.3 2", molecule: PAIR }],
  ["a listed pair with an override", { field: "[ nonbond_params ]\nA C 1 0.3 2\n[ pairtypes ]\nC A 1 0.33 1", molecule: PAIR }],
  ["a pair of zeros", { molecule: `${PAIR} 0 0` }],
  ["a pair of rule 1", { molecule: PAIR, swap: ["1 2 yes", "1 1 yes"] }],
  ["a pair of rule 3", { molecule: PAIR, swap: ["1 2 yes", "1 3 yes"] }],
  ["no fudge factors", { molecule: PAIR, swap: ["yes 0.5 0.8", "yes"] }],
  ["only fudgeLJ", { molecule: PAIR, swap: ["yes 0.5 0.8", "yes 0.5"] }],
  ["a type with a sigma of zero", { swap: ["I 23 0.5 A 0.3 0.3", "I 23 0.5 A 0 0.3"] }],
  ["a pair with a sigma of zero", { molecule: PAIR, swap: ["A 12 0 A 0.2 0.4", "A 12 0 A 0 0.4"] }],
  ["exclusions of one atom with several", { molecule: "[ exclusions ]\n1 5 6\n6 2" }],
  ["a constraint that excludes", { molecule: "[ constraints ]\n1 3 1 0.26833" }],
  ["a constraint that does not exclude", { molecule: "[ constraints ]\n1 3 2 0.26833" }],
  ["nrexcl of 2", { swap: ["MOL 3", "MOL 2"] }],
  ["a macro defined twice", { molecule: "#define K 100 300\n#define K 120 200\n[ angles ]\n1 2 3 1 K" }],
];
