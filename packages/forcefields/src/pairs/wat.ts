/**
 * Helpers for writing the WebAssembly text format. Within `watFunction`, `%x` is short for `(local.get $x)` and `#4`
 * for `(i32.const 4)`.
 */

interface Names {
  readonly i32?: readonly string[];
  readonly f64?: readonly string[];
}

/** An exported function. Its integer parameters come first. Any local that is set but not listed is a `v128`. */
export function watFunction(
  name: string,
  signature: { params: Names; locals?: Names; result?: "i32" },
  body: string,
): string {
  const typed = ({ i32 = [], f64 = [] }: Names = {}): [string, string][] => [
    ...i32.map((local): [string, string] => [local, "i32"]),
    ...f64.map((local): [string, string] => [local, "f64"]),
  ];
  const params = new Map(typed(signature.params));
  const locals = new Map(typed(signature.locals));
  for (const [, local] of body.matchAll(/local\.set \$(\w+)/g)) {
    if (!params.has(local) && !locals.has(local)) locals.set(local, "v128");
  }
  const declare = (keyword: string, names: Map<string, string>): string =>
    [...names].map(([local, type]) => `(${keyword} $${local} ${type})`).join(" ");
  return `(func (export "${name}") ${declare("param", params)} ${signature.result ? "(result i32)" : ""}
    ${declare("local", locals)}
    ${body.replace(/%(\w+)/g, "(local.get $$$1)").replace(/#(-?\d+)/g, "(i32.const $1)")})`;
}

export function set(local: string, value: string): string {
  return `(local.set $${local} ${value})`;
}

export function advance(local: string, step: string): string {
  return set(local, `(i32.add %${local} ${step})`);
}

/** Runs `body` while an address is below `end`, and moves it on by `step` each time. */
export function walk(address: string, end: string, step: string, body: string): string {
  const more = `(i32.lt_u %${address} ${end})`;
  return `(if ${more} (then (loop ${body} ${advance(address, step)} (br_if 0 ${more}))))`;
}

/** The text for each item, joined. */
export function each<Item>(items: readonly Item[], text: (item: Item, index: number) => string): string {
  return items.map(text).join("\n");
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Picks 32-bit lanes: 0 to 3 from `a`, and 4 to 7 from `b`. */
export function shuffle(lanes: readonly number[], a: string, b: string): string {
  return `(i8x16.shuffle ${lanes.flatMap(laneBytes).join(" ")} ${a} ${b})`;
}

/** For each four-bit mask, the swizzle that moves the chosen 32-bit lanes to the front. */
export function compactionTable(): number[] {
  return range(16).flatMap((mask) => {
    const chosen = range(4).filter((lane) => (mask >> lane) & 1);
    return range(4).flatMap((place) => laneBytes(chosen.at(place) ?? 0));
  });
}

/** Appends the lanes that a mask chooses at `%out`, without a branch. Needs the `i32` local `bits`. */
export function appendChosen(table: number, values: string, mask: string): string {
  return `${set("bits", `(i32x4.bitmask ${mask})`)}
    (v128.store %out (i8x16.swizzle ${values} (v128.load offset=${table} (i32.shl %bits #4))))
    ${advance("out", "(i32.shl (i32.popcnt %bits) #2)")}`;
}

function laneBytes(lane: number): number[] {
  return range(4).map((byte) => 4 * lane + byte);
}
