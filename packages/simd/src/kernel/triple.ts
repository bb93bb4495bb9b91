import type { Pointer } from "./pointer.js";
import type { NumberType, Real } from "./program.js";
import { gather, scatter } from "./records.js";
import type { Operand, Value } from "./value.js";

/** A vector in space for each lane. */
export class Triple<Type extends NumberType = Real> {
  constructor(readonly parts: readonly Value<Type>[]) {}

  /** From a place for each lane. */
  static gather<Type extends NumberType>(places: readonly Pointer<Type>[]): Triple<Type> {
    return new Triple(gather(places, 3));
  }

  scatter(places: readonly Pointer<Type>[], how?: "store" | "add" | "sub"): void {
    scatter(places, this.parts, how);
  }

  map<To extends NumberType>(change: (part: Value<Type>, axis: number) => Value<To>): Triple<To> {
    return new Triple(this.parts.map(change));
  }

  add(other: Triple<Type>): Triple<Type> {
    return this.map((part, axis) => part.add(other.parts[axis]));
  }

  sub(other: Triple<Type>): Triple<Type> {
    return this.map((part, axis) => part.sub(other.parts[axis]));
  }

  scale(factor: Operand<Type>): Triple<Type> {
    return this.map((part) => part.mul(factor));
  }

  dot(other: Triple<Type>): Value<Type> {
    const [x, y, z] = this.parts.map((part, axis) => part.mul(other.parts[axis]));
    return x.add(y).add(z);
  }

  cross({ parts: b }: Triple<Type>): Triple<Type> {
    const a = this.parts;
    return this.map((_, k) => a[(k + 1) % 3].mul(b[(k + 2) % 3]).sub(a[(k + 2) % 3].mul(b[(k + 1) % 3])));
  }
}
