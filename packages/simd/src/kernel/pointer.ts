import { bytesOf, type How, type NumberType } from "./program.js";
import { Value, type Int, type Mask, type Operand } from "./value.js";

/** A place in the memory, and the type of the numbers there. Vectors need no alignment. */
export class Pointer<Type extends NumberType> {
  constructor(
    readonly type: Type,
    /** @internal */
    readonly base: Int,
    /** @internal In bytes. Kept apart, as a load or a store adds it for nothing. */
    readonly offset = 0,
  ) {}

  get address(): Int {
    return this.base.add(this.offset);
  }

  /** So many numbers further on. */
  at(index: Operand<"i32">): Pointer<Type> {
    const bytes = bytesOf(this.type);
    return this.bytesOn(typeof index === "number" ? index * bytes : index.shiftLeft(Math.log2(bytes)));
  }

  bytesOn(bytes: Operand<"i32">): Pointer<Type> {
    const { type, base, offset } = this;
    if (typeof bytes !== "number") return new Pointer(type, base.add(bytes), offset);
    return offset + bytes < 0 ? new Pointer(type, base.add(offset + bytes)) : new Pointer(type, base, offset + bytes);
  }

  /** So many bytes on, which are unsigned. Where one pointer meets many of them, this is quicker than `bytesOn`. */
  ahead(bytes: Int): Pointer<Type> {
    const { program, node } = this.base;
    const operands = [program.node("anchor", "i32", 1, [node]), bytes.node];
    return new Pointer(this.type, new Value(program, program.node("ahead", "i32", 1, operands)), this.offset);
  }

  as<To extends NumberType>(type: To): Pointer<To> {
    return new Pointer(type, this.base, this.offset);
  }

  /** The numbers from here on, one for each lane. */
  load(lanes = 1): Value<Type> {
    return this.read("load", lanes);
  }

  /** The one number here, in every lane. */
  broadcast(lanes: number): Value<Type> {
    return this.read(lanes === 1 ? "load" : "broadcast", lanes);
  }

  /** If it adds or subtracts, the loads that follow in the same block need not see that. */
  store(value: Operand<Type>, how: How = "store"): void {
    const { base, offset } = this;
    base.program.block.push({ kind: "store", how, address: base.node, offset, value: this.typed(value).node });
  }

  /** Adds to what is here. */
  accumulate(value: Value<Type>): void {
    this.store(this.load(value.lanes).add(value));
  }

  /**
   * Stores the lanes that a mask chooses in a row, without a branch, and returns the place after them. The rest of a
   * vector's room is overwritten too. It serves whole vectors of 32-bit numbers.
   */
  compact(value: Value<Type>, mask: Mask): Pointer<Type> {
    const { program, node: address } = this.address;
    program.block.push({ kind: "compact", address, value: this.typed(value).node, mask: mask.fitted(value).node });
    return this.at(mask.count());
  }

  private typed(value: Operand<Type>): Value<Type> {
    const { program } = this.base;
    return new Value<Type>(program, program.node("constant", this.type, 1, [], [0])).like(value);
  }

  private read(operation: "load" | "broadcast", lanes: number): Value<Type> {
    const { program, node } = this.base;
    return new Value(program, program.read(operation, this.type, lanes, [node], this.offset));
  }
}
