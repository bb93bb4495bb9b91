import type { Frame, MoleculeType, Path, Quantity } from "@rb/core";
import { vectorAt } from "@rb/math";
import { Call, type ModelInput, type StartOptions } from "./call.js";
import type { Start } from "./finish.js";
import { fitFrame } from "./fit/frame.js";
import { requireSound } from "./from-frame.js";
import { CELL, FIT, TEMPERATURE } from "./options/frame.js";
import { SITE } from "./options/model.js";
import { CELLS, TEXT } from "./options/shared.js";
import { at } from "./place.js";
import type { Placement } from "./placement.js";
import { pose } from "./pose.js";

const { mass, charge, sigma, epsilon } = SITE;
const SHARED = { ...CELL, temperature: TEMPERATURE } as const;
const OF_MOLECULES = { ...SHARED, model: TEXT, count: { ...CELLS, optional: true }, refit: FIT.refit } as const;
const OF_ATOMS = { masses: { ...mass, above: 0, min: undefined }, charges: charge, sigma, epsilon } as const;
const VECTORS = ["positions", "velocities"];

/** x, y and z of each atom: flat, or in threes. */
type Vectors = ArrayLike<number> | readonly ArrayLike<number>[];
/** One number for all atoms, or one for each. */
type PerAtom<Dimension> = Quantity<Dimension> | ArrayLike<number>;

interface Arrays extends StartOptions {
  readonly positions: Vectors;
  readonly velocities?: Vectors;
}

export interface AtomArrays extends Arrays {
  readonly masses: PerAtom<"mass">;
  readonly charges?: PerAtom<"charge">;
  readonly sigma?: PerAtom<"length">;
  readonly epsilon?: PerAtom<"energy">;
}

export interface MoleculeArrays extends Arrays {
  /** Of all molecules. The arrays hold its sites in order, molecule by molecule. */
  readonly model: ModelInput;
  /** How many molecules there are. With this, the arrays may leave out the massless sites. */
  readonly count?: number;
  /** Accept positions whose geometry is not the model's. */
  readonly refit?: boolean;
}

/** A start from one's own coordinates: of lone atoms with `masses`, or of the sites of molecules with a `model`. */
export function fromArrays(options: AtomArrays | MoleculeArrays): Start {
  const { positions, velocities } = options;
  const frame = {
    positions: flat(positions, "positions"),
    velocities: velocities && flat(velocities, "velocities"),
    box: null,
  };
  requireSound(frame);
  const call = new Call("fromArrays", options);
  return "model" in options ? ofMolecules(frame, options, call) : ofAtoms(frame, options, call);
}

function ofMolecules(frame: Frame, options: MoleculeArrays, call: Call): Start {
  const settings = call.settings(OF_MOLECULES, { model: call.name(options.model, "model") }, VECTORS);
  return call.build(settings, (library) => {
    const { name, sites } = library.definition(settings.model, at("model"));
    const given = frame.positions.length / 3;
    const { count = given / sites.length } = settings;
    if (!Number.isInteger(count)) {
      const reason = `${given} positions do not make whole molecules of "${name}", which has ${sites.length} sites.`;
      throw at("positions").error(
        reason,
        "Give all its sites, or the count of molecules if the massless ones are left out.",
      );
    }
    return fitFrame(frame, { ...settings, molecules: { [name]: count } }, library);
  });
}

/** Atoms with the same numbers share a model. These are `atom1`, `atom2` and so on, in the order of their first atoms. */
function ofAtoms({ positions, velocities }: Frame, options: AtomArrays, call: Call): Start {
  const settings = call.settings(SHARED, {}, [...VECTORS, ...Object.keys(OF_ATOMS), "model"]);
  const count = positions.length / 3;
  const columns = (["masses", "charges", "sigma", "epsilon"] as const).map((key) => {
    const values = key === "masses" ? options[key] : (options[key] ?? 0);
    const check = (value: unknown, ...path: Path): number => call.checker.value(value, OF_ATOMS[key], path) as number;
    if (typeof values !== "object") return new Array<number>(count).fill(check(values, key));
    if (values.length !== count) {
      throw at(key).error(
        `${key} holds ${values.length} numbers, for ${count} atoms.`,
        "Give one for each, or one for all.",
      );
    }
    // Each value is checked once, and so gets one warning.
    const checked = new Map<unknown, number>();
    return Array.from(values, (value, atom) => {
      const number = checked.get(value) ?? check(value, key, atom);
      checked.set(value, number);
      return number;
    });
  });
  const kinds = new Map<string, string>();
  const names = columns[0].map((_, atom) => {
    const values = columns.map((column) => column[atom]);
    const name = kinds.get(values.join()) ?? `atom${kinds.size + 1}`;
    kinds.set(values.join(), name);
    const [mass, charge, sigma, epsilon] = values;
    if (epsilon > 0 && sigma === 0) throw at("sigma").error(`Atom ${atom} has an epsilon but no sigma.`, "Give both.");
    call.models[name] = { sites: [{ name, type: name, mass, charge, sigma, epsilon }] };
    return name;
  });
  const place = (type: MoleculeType, atom: number): Placement => {
    const velocity = velocities && vectorAt(velocities, atom);
    return pose(type, { position: vectorAt(positions, atom), orientation: [1, 0, 0, 0], velocity });
  };
  return call.build(settings, (library) => ({
    placed: names.map((name, k) => place(library.get(name), k)),
    box: null,
  }));
}

function flat(vectors: Vectors | undefined, key: string): Float64Array {
  const rows = Array.from<number | ArrayLike<number> | undefined>(vectors ?? []);
  const odd = rows.findIndex((row) => typeof row !== "number" && row?.length !== 3);
  if (odd >= 0)
    throw at(key, odd).error(
      `${key}[${odd}] is neither a number nor a list of three.`,
      "Give x, y and z of each atom.",
    );
  return Float64Array.from(rows.flatMap((row) => (typeof row === "object" ? Array.from(row) : Number(row))));
}
