import { Pointer, range, Triple, type Code, type Int, type Real, type Variable } from "@rb/simd";

/**
 * Adds each vector's forces to the neighbours' records one vector late. Where a vector is a single pair of atoms, the
 * additions would fill the processor's queues while they wait for its division, and hold up the next vector.
 */
export class LateScatter {
  private readonly addresses: readonly Variable<"i32">[];
  private readonly force: readonly Variable<Real>[];

  /** @param record Any record of forces, to which the first vector adds zero. */
  constructor(
    code: Code,
    private readonly real: Real,
    record: Int,
  ) {
    const lanes = code.lanes(real);
    this.addresses = range(lanes).map(() => code.variable(record));
    this.force = range(3).map(() => code.variable(code.zero(real, lanes)));
  }

  add(records: readonly Pointer<"i32">[], force: Triple): void {
    this.finish();
    this.addresses.forEach((address, lane) => address.set(records[lane].address));
    this.force.forEach((part, axis) => part.set(force.parts[axis]));
  }

  finish(): void {
    const places = this.addresses.map((address) => new Pointer(this.real, address.get()));
    new Triple(this.force.map((part) => part.get())).scatter(places, "add");
  }
}
