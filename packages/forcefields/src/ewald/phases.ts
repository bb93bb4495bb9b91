import type { Counts } from "./mesh-layout.js";
import { COMPLEX_BYTES, roundUp, Routine, type Reals, type Workspace } from "./routine.js";

/** exp(ik·r) of some sites, for every index along each reciprocal axis. A vector holds several sites. */
export class Phases {
  private readonly tables: readonly Reals[];
  private readonly rowLength: number;

  /** @param weights By site. The first axis carries them. */
  constructor(
    private readonly space: Workspace,
    private readonly sites: Int32Array,
    private readonly kMax: Counts,
    private readonly weights?: Float64Array,
  ) {
    this.rowLength = 2 * roundUp(sites.length, space.lanes);
    this.tables = kMax.map((largest) => space.reals((2 * largest + 1) * this.rowLength));
  }

  /** The address of one index's phases. */
  row(axis: number, index: number): number {
    return this.tables[axis].byteOffset + (this.kMax[axis] + index) * this.rowLength * this.space.realBytes;
  }

  fill(basis: Float64Array, position: Float64Array): void {
    const { sites, weights, rowLength } = this;
    const { lanes } = this.space;
    for (let axis = 0; axis < 3; axis++) {
      const table = this.tables[axis];
      const middle = this.kMax[axis] * rowLength;
      for (let i = 0; i < sites.length; i++) {
        const s = 3 * sites[i];
        const angle =
          position[s] * basis[3 * axis] + position[s + 1] * basis[3 * axis + 1] + position[s + 2] * basis[3 * axis + 2];
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        const at = middle + 2 * i - (i & (lanes - 1));
        let re = axis === 0 && weights ? weights[sites[i]] : 1;
        let im = 0;
        for (let away = 0; away <= middle; away += rowLength) {
          table[at - away] = table[at + away] = re;
          table[at - away + lanes] = -im;
          table[at + away + lanes] = im;
          const next = re * cos - im * sin;
          im = re * sin + im * cos;
          re = next;
        }
      }
    }
  }
}

interface RowTools {
  /** Declares a parameter that is a row of phases, and gives its cursor. */
  readonly phases: (code: Routine, name: string) => readonly [start: string, step: number];
  /** A number that the caller left at `shared`, in every lane. */
  readonly given: (code: Routine, index: number) => string;
  readonly routine: (name: string, write: (code: Routine) => void) => Routine;
}

/** For writing the loops over sites of a sum over waves. */
export function rowTools(space: Workspace, shared: number): RowTools {
  return {
    phases: (code, name) => [code.parameter(name), COMPLEX_BYTES],
    given: (code, index) => code.vector(code.broadcast(shared, index * space.realBytes)),
    routine(name, write) {
      const code = new Routine(name, space);
      write(code);
      return code;
    },
  };
}
