import { line, type AtomType, type Target } from "./target.js";

type Between = readonly (string | readonly string[])[];

/** A force term as a run records it. */
interface Term {
  readonly kind?: string;
  readonly method?: string;
  readonly cutoff: number;
  readonly modifier: string;
  readonly cutoffBy?: string;
}

interface LennardJones extends Term {
  readonly mixing: string;
  readonly tail: boolean;
  readonly between?: Between;
  readonly overrides?: readonly { between: Between; sigma?: number; epsilon?: number }[];
}

interface Coulomb extends Term {
  readonly alpha: number;
  readonly tolerance?: number;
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

export function interactions(target: Target, forces: Readonly<Record<string, unknown>>): Interactions {
  const terms = new Map<string, Term>();
  for (const [label, term] of Object.entries(forces) as [string, Term | false][]) {
    if (!term) continue;
    const kind = term.kind ?? label;
    if (!["lj", "coulomb", "gayBerne"].includes(kind)) target.refuse(`the force term ${kind}`);
    else if (terms.has(kind)) target.refuse(`two terms of the kind ${kind}`);
    else terms.set(kind, term);
    if (term.cutoffBy === "molecule") target.refuse(`${kind} with cutoffBy: molecule`);
    if (terms.has(kind) && !["none", "shift"].includes(term.modifier))
      target.refuse(`${kind} with the modifier ${term.modifier}`);
  }
  const gayBerne = terms.get("gayBerne") as GayBerneTerm | undefined;
  if (gayBerne && terms.size > 1) target.refuse("gayBerne together with other terms");
  if (gayBerne) return ellipsoids(target, gayBerne);
  if (terms.size === 0) target.refuse("a system with none of lj, coulomb and gayBerne");
  return {
    commands: points(target, terms.get("lj") as LennardJones | undefined, terms.get("coulomb") as Coulomb | undefined),
  };
}

function points(target: Target, lj: LennardJones | undefined, given: Coulomb | undefined): string[] {
  const { length, energy } = target.scales;
  const coulomb = target.system.sites.charge.some((charge) => charge !== 0) ? given : undefined;
  if (lj) target.allowOnly("lj", lj, [...COMMON, "mixing", "tail", "between", "overrides"]);
  const cutoff = length * ((lj ?? given)?.cutoff ?? 0);
  const commands = [
    coulomb ? line("pair_style lj/cut/coul/long", cutoff, length * coulomb.cutoff) : line("pair_style lj/cut", cutoff),
  ];
  target.types.forEach((a, i) =>
    target.types.forEach((b, j) => {
      if (j < i) return;
      const [epsilon, sigma] = lj ? mixed(lj, a, b) : [0, 0];
      commands.push(line("pair_coeff", i + 1, j + 1, energy * epsilon, length * sigma));
    }),
  );
  if (lj?.tail && lj.modifier === "shift") {
    target.notes.add(
      "lj is not shifted, since LAMMPS cannot both shift and add a tail. The forces are the same; energy and pressure are those of modifier: none.",
    );
  }
  if (lj)
    commands.push(lj.tail ? "pair_modify tail yes" : `pair_modify shift ${lj.modifier === "shift" ? "yes" : "no"}`);
  return [...commands, ...(coulomb ? longRange(target, coulomb) : [])];
}

/** Every pair is written out, so no mixing rule of LAMMPS comes into it. */
function mixed(lj: LennardJones, a: AtomType, b: AtomType): [epsilon: number, sigma: number] {
  const holds = (selection: Between[number], { model, site }: AtomType): boolean =>
    [selection].flat().some((name) => ["all", model, site.type].includes(name));
  const joins = ([first, second]: Between): boolean =>
    (holds(first, a) && holds(second, b)) || (holds(first, b) && holds(second, a));
  const override = lj.overrides?.findLast(({ between }) => joins(between));
  const [s, t] = [a.site.sigma, b.site.sigma];
  const sigma = override?.sigma ?? (lj.mixing === "geometric" ? Math.sqrt(s * t) : (s + t) / 2);
  const epsilon = override?.epsilon ?? Math.sqrt(a.site.epsilon * b.site.epsilon);
  return sigma > 0 && joins(lj.between ?? ["all", "all"]) ? [epsilon, sigma] : [0, 0];
}

function longRange(target: Target, coulomb: Coulomb): string[] {
  const { method = "", modifier, alpha, tolerance = DEFAULT_TOLERANCE } = coulomb;
  if (method !== "pme" && method !== "ewald") {
    target.refuse(`coulomb by the method ${method}`);
    return [];
  }
  target.allowOnly("coulomb", coulomb, [...COMMON, "tolerance", "alpha", "grid", "order", "kMax", "kCutoff"]);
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
