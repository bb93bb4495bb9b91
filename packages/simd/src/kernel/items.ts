import type { Code } from "./code.js";
import type { Pointer } from "./pointer.js";
import { range } from "./program.js";
import { gather, scatter } from "./records.js";
import { Triple } from "./triple.js";
import type { Int, Value } from "./value.js";

type Doubles = Pointer<"f64">;

/** An item for each lane, and its records in arrays of `f64`. */
export class Items {
  constructor(readonly indices: readonly Int[]) {}

  /** The items that these name, in a list with so many numbers an item. */
  lookUp(list: Pointer<"i32">, width = 1): Items {
    return new Items(this.indices.map((index) => list.at(index.mul(width)).load()));
  }

  read(array: Doubles, width: number): Value<"f64">[] {
    return gather(this.places(array, width), width);
  }

  number(array: Doubles): Value<"f64"> {
    return this.read(array, 1)[0];
  }

  triple(array: Doubles): Triple<"f64"> {
    return new Triple(this.read(array, 3));
  }

  write(array: Doubles, record: readonly Value<"f64">[] | Triple<"f64">): void {
    const fields = record instanceof Triple ? record.parts : record;
    scatter(this.places(array, fields.length), fields);
  }

  private places(array: Doubles, width: number): Doubles[] {
    return this.indices.map((index) => array.ahead(index.mul(8 * width)));
  }
}

/**
 * Goes through the call's items, so many at a time. The last one fills any lanes that are left, so `body` is written
 * only once, and must read a record before it writes it.
 */
export function eachGroup(code: Code, lanes: number, body: (items: Items) => void): void {
  const last = code.end.sub(1);
  code.for(code.first, code.end, lanes, (first) =>
    body(new Items(range(lanes).map((lane) => (lane === 0 ? first : first.add(lane).min(last))))),
  );
}
