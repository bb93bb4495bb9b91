import type { Random } from "@rb/math";
import { Items, join, range, type Code, type Int, type Mask, type Team, type Value } from "@rb/simd";

const MULTIPLIERS = [0xd2511f53, 0xcd9e8d57];
const KEY_STEPS = [0x9e3779b9, 0xbb67ae85];

/**
 * For a kernel: the first normal numbers that `random` gives after `seek(step, item)`, for an item in each lane.
 * They are right where `areDrawn`. Elsewhere one fell at an edge of the ziggurat, as 1.5% do, and more words are needed.
 */
export function normalsOf(team: Team, random: Random) {
  const key = team.store(Int32Array, random.key);
  const edges = team.store(
    Float64Array,
    range(512).map((k) => random.edges[(k >> 1) + (k % 2)]),
  );
  return (code: Code, step: Value<"f64">, items: Items, count: number): { normals: Value<"f64">[]; areDrawn: Mask } => {
    const index = join(items.indices);
    const high = step.div(2 ** 32).floor();
    const low = step
      .sub(high.mul(2 ** 32))
      .sub(2 ** 31)
      .to("i32")
      .xor(2 ** 31);
    const keyWords = [0, 1].map((k) => code.array(key).at(k).broadcast(index.lanes));
    const words = range(Math.ceil(count / 4)).flatMap((block) =>
      philox([low, high.to("i32"), index, index.like(block)], keyWords),
    );
    const draws = words.slice(0, count).map((word) => {
      const layers = new Items(range(word.lanes).map((lane) => word.and(255).lane(lane)));
      const [outer, inner] = layers.read(code.array(edges), 2);
      const normal = word
        .and(-256)
        .to("f64")
        .add(128)
        .mul(2 ** -31)
        .mul(outer);
      return { normal, isInside: normal.abs().lt(inner) };
    });
    return {
      normals: draws.map(({ normal }) => normal),
      areDrawn: draws.map(({ isInside }) => isInside).reduce((a, b) => a.and(b)),
    };
  };
}

/** Philox4x32-10 of Salmon, Moraes, Dror & Shaw, SC '11 (2011). */
function philox(counter: readonly Int[], key: readonly Int[]): readonly Int[] {
  return range(10).reduce(([a, b, c, d], round) => {
    const [first, second] = key.map((word, k) => word.add((round * KEY_STEPS[k]) | 0));
    const [ofA, ofC] = MULTIPLIERS;
    return [c.mulHigh(ofC).xor(b).xor(first), c.mul(ofC), a.mulHigh(ofA).xor(d).xor(second), a.mul(ofA)];
  }, counter);
}
