import { buckingham } from "@rb/forcefields";
import { norm, subtract } from "@rb/math";
import type { Simulation } from "@rb/simulation";
import { pairCoefficients } from "./mixed-pairs.js";
import { line, type Target } from "./target.js";

/** A force term as a run records it. */
interface Term {
  readonly kind?: string;
  readonly method?: string;
  readonly cutoff: number;
  readonly modifier: string;
  readonly cutoffBy?: string;
}

/** Lennard-Jones or Buckingham. */
interface ShortRange extends Term {
  readonly tail: boolean;
}

interface Coulomb extends Term {
  readonly alpha: number;
  readonly tolerance?: number;
  readonly slab?: string;
}

type GayBerneTerm = Term &
  Readonly<Record<"kappa" | "kappaPrime" | "mu" | "nu", number>> &
  Partial<Record<"sigma0" | "epsilon0" | "width", number>>;

export interface Interactions {
  readonly commands: readonly string[];
  /** The three diameters of every atom, if they are ellipsoids along z. */
  readonly diameters?: readonly number[];
}

const COMMON = ["kind", "method", "cutoff", "modifier", "cutoffBy"];
const DEFAULT_TOLERANCE = 1e-3;
/** LAMMPS has 32 groups, of which the script needs up to three for itself. */
const MOST_GROUPS = 29;

export async function interactions(
  target: Target,
  simulation: Simulation,
  forces: Readonly<Record<string, unknown>>,
): Promise<Interactions> {
  const terms = new Map<string, Term>();
  for (const [label, term] of Object.entries(forces) as [string, Term | false][]) {
    if (!term) continue;
    const kind = term.kind ?? label;
    if (!["lj", "buckingham", "coulomb", "gayBerne"].includes(kind)) target.refuse(`the force term ${kind}`);
    else if (kind === "buckingham" && !simulation.methods.some(({ options }) => options === buckingham.options))
      target.refuse("a plug-in's buckingham");
    else if (terms.has(kind)) target.refuse(`two terms of the kind ${kind}`);
    else terms.set(kind, term);
    if (term.cutoffBy === "molecule") target.refuse(`${kind} with cutoffBy: molecule`);
    if (terms.has(kind) && !["none", "shift"].includes(term.modifier))
      target.refuse(`${kind} with the modifier ${term.modifier}`);
  }
  const gayBerne = terms.get("gayBerne") as GayBerneTerm | undefined;
  if (gayBerne && terms.size > 1) target.refuse("gayBerne together with other terms");
  if (gayBerne) return ellipsoids(target, gayBerne);
  if (terms.size === 0) target.refuse("a system with none of lj, buckingham, coulomb and gayBerne");
  if (terms.has("lj") && terms.has("buckingham")) target.refuse("lj together with buckingham");
  const kind = terms.has("buckingham") ? "buckingham" : "lj";
  const [short, coulomb] = [terms.get(kind) as ShortRange | undefined, terms.get("coulomb") as Coulomb | undefined];
  return { commands: await points(target, simulation, kind, short, coulomb) };
}

async function points(
  target: Target,
  simulation: Simulation,
  kind: "lj" | "buckingham",
  short?: ShortRange,
  given?: Coulomb,
): Promise<string[]> {
  const { length } = target.scales;
  const style = kind === "lj" ? "lj/cut" : "buck";
  const coulomb = target.chargeOf.flat().some((charge) => charge !== 0) ? given : undefined;
  if (short) target.allowOnly(kind, short, [...COMMON, "mixing", "tail", "between", "overrides", "pairs"]);
  const cutoff = length * ((short ?? given)?.cutoff ?? 0);
  const commands = [
    coulomb
      ? line(`pair_style ${style}/coul/long`, cutoff, length * realSpaceCutoff(target, coulomb))
      : line(`pair_style ${style}`, cutoff),
  ];
  // Every pair is written out, so no mixing rule of LAMMPS comes into it.
  const valuesOf = short && (await pairCoefficients(simulation, style, short, target.scales));
  target.types.forEach((a, i) =>
    target.types.forEach((b, j) => {
      if (j < i) return;
      const values = (valuesOf?.(a.site, b.site) ?? [0, 0]).map((value) => Number(value.toPrecision(13)));
      commands.push(line("pair_coeff", i + 1, j + 1, ...values));
    }),
  );
  if (kind === "buckingham") {
    target.notes.add(
      "pair_style buck has no wall at short range. Sites that get past its barrier fall into each other.",
    );
  }
  if (short?.tail && short.modifier === "shift") {
    target.notes.add(
      `${kind} is not shifted, since LAMMPS cannot both shift and add a tail. The forces are the same; energy and pressure are those of modifier: none.`,
    );
  }
  if (short)
    commands.push(
      short.tail ? "pair_modify tail yes" : `pair_modify shift ${short.modifier === "shift" ? "yes" : "no"}`,
    );
  return [...commands, ...(coulomb ? [...longRange(target, coulomb), ...coincidentExclusions(target)] : [])];
}

/** LAMMPS takes a molecule's own pairs out of the sum over waves only within the cut-off. */
function realSpaceCutoff({ system, notes }: Target, { cutoff }: Coulomb): number {
  let span = 0;
  for (const { sites, bodies, fixed } of system.moleculeTypes) {
    const charged = bodies.length === 1 && !fixed ? sites.filter(({ charge }) => charge !== 0) : [];
    for (const a of charged) for (const b of charged) span = Math.max(span, norm(subtract(a.position, b.position)));
  }
  if (1.001 * span <= cutoff) return cutoff;
  notes.add("The real part of coulomb has a longer cut-off, since LAMMPS needs it to span each molecule's charges.");
  return 1.001 * span;
}

/** With a sum over waves LAMMPS keeps excluded pairs in its list, and would divide by their distance of zero. */
function coincidentExclusions(target: Target): string[] {
  const { coincident } = target;
  if (coincident.length > MOST_GROUPS)
    target.refuse(`over ${MOST_GROUPS} points of the models that hold several sites`);
  if (coincident.length > 0) {
    target.notes.add(
      "Where sites of a molecule coincide, the first carries the charge of all. The energy is the same, although LAMMPS warns of neighbor exclusions.",
    );
  }
  return coincident.flatMap((types, k) => [
    line(`group point${k} type`, ...types),
    `neigh_modify exclude molecule/intra point${k}`,
  ]);
}

function longRange(target: Target, coulomb: Coulomb): string[] {
  const { method = "", modifier, alpha, tolerance = DEFAULT_TOLERANCE } = coulomb;
  if (method !== "pme" && method !== "ewald") {
    target.refuse(`coulomb by the method ${method}`);
    return [];
  }
  const tuning = ["tolerance", "alpha", "grid", "order", "kMax", "kCutoff", "retune"];
  target.allowOnly("coulomb", coulomb, [...COMMON, ...tuning, "slab", "slabFactor"]);
  if ((coulomb.slab ?? "none") !== "none") target.refuse("coulomb with the slab correction");
  const style = method === "pme" ? "pppm" : "ewald";
  // LAMMPS measures the error against the force between two charges 1 Å apart, about 30 times a liquid's forces.
  const accuracy = tolerance / 30;
  target.notes.add(
    `kspace_style ${style} stands in for ${method}, with the same alpha. LAMMPS chooses its own ${method === "pme" ? "grid and order" : "waves"} from the tolerance.`,
  );
  if (modifier === "shift")
    target.notes.add(
      "The real part of coulomb is not shifted. The forces are the same; the energy is that of modifier: none.",
    );
  // Tables of erfc are good to about 1e-5 only.
  const table = tolerance < 1e-4 ? ["pair_modify table 0"] : [];
  return [...table, line("kspace_style", style, accuracy), line("kspace_modify gewald", alpha / target.scales.length)];
}

/** For one uniaxial shape, LAMMPS's biaxial form is Gay and Berne's. */
function ellipsoids(target: Target, term: GayBerneTerm): Interactions {
  const { length, energy } = target.scales;
  const { site } = target.types[0];
  const { kappa, kappaPrime, mu, nu, sigma0 = site.sigma, epsilon0 = site.epsilon, width = sigma0 } = term;
  target.allowOnly("gayBerne", term, [...COMMON, "sigma0", "epsilon0", "kappa", "kappaPrime", "mu", "nu", "width"]);
  const isPlain = [kappa, kappaPrime, sigma0, epsilon0, width].every((value) => typeof value === "number");
  if (!isPlain || target.types.length > 1) target.refuse("gayBerne for a mixture, or with values by model");
  if (target.system.sites.count > target.system.molecules.count)
    target.refuse("gayBerne for molecules of several sites");
  if (term.modifier === "shift") target.refuse("gayBerne with the modifier shift (give modifier: none)");
  const depths = [1, 1, 1 / kappaPrime];
  return {
    commands: [
      line("pair_style gayberne 1", nu, mu, length * term.cutoff),
      line("pair_coeff 1 1", energy * epsilon0, length * width, ...depths, ...depths),
    ],
    diameters: [1, 1, kappa].map((ratio) => ratio * length * sigma0),
  };
}
