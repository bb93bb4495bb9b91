import { InputError, KILOCALORIE, type Frame, type Problem } from "@rb/core";
import type { FileOptions, Reading } from "./file-options.js";
import type { Reader } from "./format.js";
import { withoutAbsent } from "./objects.js";
import type { ReadContext } from "./read-context.js";
import { ELECTRONVOLT, type FileUnits } from "./rescale.js";
import { unitsInSignature, type Head } from "./signature.js";

/** LAMMPS's `units real`: Å, fs and kcal/mol. */
export const REAL: FileUnits = { length: 10, time: 1000, energy: 1 / KILOCALORIE };
/** LAMMPS's `units metal`: Å, ps and eV. */
export const METAL: FileUnits = { length: 10, time: 1, energy: 1 / ELECTRONVOLT };

/** In nm⁻³ and nm⁻². Diamond has 176 atoms in 1 nm³, five-site water 167 sites, and graphene 38 atoms on 1 nm². */
const MOST_ATOMS = { volume: 300, area: 50 };
/** Fewer atoms than this say nothing of the matter that they make. */
const FEWEST_TELLING = 16;
/** In Å per unit of time. Thermal speeds lie below it in Å/fs (H at 4000 K), and above it in Å/ps (Au at 1 K). */
const DIVIDING_SPEED = 0.1;

export function decideUnits(file: string, format: Reader, head: Head, options: FileOptions): Reading {
  const stated = format.statedUnits?.(head) ?? unitsInSignature(head);
  const style = stated ?? options.writtenIn;
  const units = options.units ?? (style === "reduced" ? "reduced" : "md");
  if (units === "reduced" || style !== "reduced") return { units, stated, style };
  throw new InputError({
    reason: "The file is in reduced units, which cannot be turned into nm and ps.",
    cure: "Read it in reduced units: --units reduced, or units: reduced in a run file.",
    location: { file },
  });
}

/** Refuses a frame that was taken to be in Å for want of a word, if no matter is that dense. */
export function checkDensity({ box, positions, dimensions }: Frame, context: ReadContext): void {
  const count = positions.length / 3;
  if (!box || count < FEWEST_TELLING) return;
  const isFlat = dimensions === 2 || positions.every((value, k) => k % 3 < 2 || value === positions[2]);
  const density = (count / box.volume) * (isFlat ? box.widths[2] : 1);
  if (density <= (isFlat ? MOST_ATOMS.area : MOST_ATOMS.volume)) return;
  const found = isFlat
    ? `${(density / 100).toPrecision(2)} atoms on 1 Å²`
    : `${(density / 1000).toPrecision(2)} atoms in 1 Å³`;
  throw context.error(
    `The file does not give its units, and in Å it would have ${found}, which no ordinary matter has.`,
    "If they are reduced, give --units reduced, or units: reduced in a run file. If they are Å, give --units md.",
  );
}

/**
 * Converts the frames of a format in Å whose unit of time is the writer's choice. Unless that is known, times are
 * withheld, and velocities are taken in the format's usual unit only if they are then thermal.
 */
export class OpenClock {
  /** Whether the usual unit fits, once a frame has had velocities. */
  private fits?: boolean;

  /** @param howToState How a file of this format would give its unit. */
  constructor(
    private readonly context: ReadContext,
    private readonly usual: FileUnits,
    private readonly howToState: string,
  ) {}

  convert(frame: Frame): Frame {
    const { context, usual } = this;
    const { style } = context.reading;
    if (context.reduced) return frame;
    if (style === "real" || style === "metal") return context.fromFile(frame, style === "real" ? REAL : METAL);

    const name = usual === REAL ? "Å/fs" : "Å/ps";
    const cure = `Give --units real (fs), metal (ps) or reduced to rb convert, inspect or analyze${this.howToState}.`;
    const ask = (reason: string): Problem => context.error(reason, cure).problem;
    const speed = rootMeanSquare(frame.velocities);
    if (speed > 0 && this.fits === undefined) {
      // A few bodies may be given any slow speed on purpose, but none is given 10 km/s.
      const isSlow = speed < DIVIDING_SPEED;
      this.fits = usual === REAL ? isSlow : !isSlow || frame.positions.length < 3 * FEWEST_TELLING;
      if (this.fits) context.warn(`The file does not give its unit of time, so velocities are taken as ${name}.`, cure);
    }
    const withheld: { -readonly [Key in keyof NonNullable<Frame["withheld"]>]: Problem } = {};
    if (this.fits === false) {
      withheld.velocities = ask(
        `The file does not give its unit of time, and speeds of ${speed.toPrecision(2)} ${name} are not those of atoms.`,
      );
    }
    // Slow atoms show that LAMMPS's units are real. Fast ones do not show that an XYZ file's times are ps.
    const isSettled = usual === REAL && this.fits === true;
    if (!isSettled && frame.time !== undefined) withheld.time = ask("The file does not give the unit of its times.");
    if (!isSettled && usual === REAL && rootMeanSquare(frame.forces) > 0) {
      withheld.forces = ask("The file does not give the unit of its forces.");
    }
    if (Object.keys(withheld).length === 0) return context.fromFile(frame, usual);
    const kept = withoutAbsent({
      ...frame,
      ...(withheld.time && { time: undefined }),
      ...(withheld.velocities && { velocities: undefined, angularMomenta: undefined }),
      ...(withheld.forces && { forces: undefined }),
    });
    return context.fromFile({ ...kept, withheld }, usual);
  }
}

function rootMeanSquare(vectors: Float64Array | undefined): number {
  return vectors ? Math.sqrt(vectors.reduce((sum, value) => sum + value ** 2, 0) / (vectors.length / 3)) : 0;
}
