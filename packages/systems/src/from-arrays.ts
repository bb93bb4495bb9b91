import { vectorAt } from "@rb/math";
import { Call, type ModelInput, type StartOptions } from "./call.js";
import { enclose } from "./enclose.js";
import { finish, type Start } from "./finish.js";
import { fromFrame, requireSound, type FrameOptions } from "./from-frame.js";
import { ModelLibrary } from "./models/library.js";
import { CELL, TEMPERATURE } from "./options/frame.js";
import { at } from "./place.js";
import { pose } from "./pose.js";

/** x, y and z of each atom: flat, or in threes. */
type Vectors = ArrayLike<number> | readonly (readonly number[])[];
/** One number for all atoms, or one for each. */
type PerAtom = number | ArrayLike<number>;

export interface AtomArrays {
  readonly masses: PerAtom;
  readonly charges?: PerAtom;
  readonly sigma?: PerAtom;
  readonly epsilon?: PerAtom;
  readonly model?: never;
}

export interface MoleculeArrays {
  /** Of all molecules. The arrays hold its sites molecule by molecule, with or without the massless ones. */
  readonly model: ModelInput;
  /** Accept positions whose geometry is not the model's. */
  readonly refit?: boolean;
  readonly masses?: never;
}

export type ArrayOptions = Omit<StartOptions, "models"> & {
  readonly positions: Vectors;
  readonly velocities?: Vectors;
} & (AtomArrays | MoleculeArrays);

/** A start from one's own coordinates: of lone atoms with `masses`, or of the sites of molecules with a `model`. */
export function fromArrays({ positions, velocities, ...options }: ArrayOptions): Start {
  const frame = { positions: flat(positions), velocities: velocities && flat(velocities), box: null };
  requireSound(frame);
  if (options.model !== undefined) {
    const { model, ...rest } = options;
    const call = new Call("fromArrays", rest);
    const name = call.name(model, "model") ?? "";
    const from = typeof model === "string" ? { from: model } : model;
    return fromFrame(frame, { ...rest, models: { [name]: from } } as FrameOptions);
  }
  const { masses, charges = 0, sigma = 0, epsilon = 0, ...rest } = options;
  const count = frame.positions.length / 3;
  const columns = Object.entries<PerAtom | undefined>({ masses, charges, sigma, epsilon }).map(([key, values]) => {
    if (typeof values === "number" || values?.length === count) return values;
    const cure = `Give one number or ${count}${values ? "" : ", or else a model"}.`;
    throw at(key).error(`${key} holds ${values?.length ?? "no"} numbers, for ${count} atoms.`, cure);
  });
  const call = new Call("fromArrays", rest);
  const settings = call.settings({ ...CELL, temperature: TEMPERATURE }, {});
  const kinds = new Map<string, string>();
  const names = Array.from({ length: count }, (_, atom) => {
    const values = columns.map((column) => (typeof column === "number" ? column : column[atom]));
    const name = kinds.get(values.join()) ?? `atom${kinds.size + 1}`;
    if (!Object.hasOwn(call.models, name)) {
      const [mass, charge, size, depth] = values;
      call.name({ name, sites: [{ name, type: name, mass, charge, sigma: size, epsilon: depth }] }, "atoms", atom);
    }
    kinds.set(values.join(), name);
    return name;
  });
  return call.run(() => {
    const library = new ModelLibrary(call.context, call.models);
    const placed = names.map((name, atom) => {
      const velocity = frame.velocities && vectorAt(frame.velocities, atom);
      return pose(library.get(name), {
        position: vectorAt(frame.positions, atom),
        orientation: [1, 0, 0, 0],
        velocity,
      });
    });
    return call.thermalized(finish(enclose({ placed, box: null }, settings, library), library), settings);
  });
}

function flat(vectors: Vectors = []): Float64Array {
  // A row that is not of three numbers gives a NaN, which is then refused.
  const rows = Array.from<number | readonly number[]>(vectors);
  return Float64Array.from(
    rows.flatMap((row) => (typeof row === "number" ? row : row.length === 3 ? row : [NaN, NaN, NaN])),
  );
}
