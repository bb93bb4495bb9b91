import { Random } from "@rb/math";
import { bytesOf, gather, range, scatter, shuffle, Team } from "../src/index.js";

const TYPES = ["f32", "f64", "i32", "i64"];
const ARRAYS = { f32: Float32Array, f64: Float64Array, i32: Int32Array, i64: BigInt64Array };
const LANES = [1, 1, 2, 3, 4, 4, 5, 6, 7, 8, 8, 11, 12, 16, 16, 19, 32];
/** In numbers, for each type's inputs. A result has twice the room of the longest vector, so strays show. */
const [INPUTS, RESULT_BYTES] = [128, 512];
const ROUNDS = 12;

const EDGES = [0, 0.5, 1, 1.5, 2.5, 2 ** 23 + 1, 2 ** 31 - 128, 2 ** 31 - 0.5, 2 ** 31, 2 ** 32, 2 ** 52 + 1];
const REALS = [...EDGES, 1e-40, 1e-310, 3e38, 1e300, Infinity, NaN].flatMap((x) => [x, -x]);
const WHOLES = [0, 1, 2, 2 ** 24 + 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32].flatMap((x) => [x, -x]);
const isReal = (type) => type.startsWith("f");

/**
 * Writes a kernel of so many random steps, each of which stores its result, and runs it on several random inputs.
 * Gives a line of text for each result of each run. What targets may differ in is avoided: the bits of a NaN, integers
 * divided by zero, and the rounding of a product that is added to or of a root that is divided by.
 */
export function runRandomProgram(seed, steps, target) {
  const random = new Random("program", seed);
  const below = (count) => Math.floor(count * random.uniform());
  const pick = (list) => list[below(list.length)];
  const number = (type) => {
    if (random.uniform() < 0.35) return pick(isReal(type) ? REALS : WHOLES);
    return isReal(type)
      ? random.normal() * 10 ** below(4)
      : Math.round(random.normal() * 2 ** below(8 * bytesOf(type) - 4));
  };
  const team = new Team({ target });
  const inputs = TYPES.map(() => team.allocate(Int32Array, 2 * INPUTS));
  const output = team.allocate(Int32Array, (steps * RESULT_BYTES) / 4);
  const results = [];

  const kernel = team.kernel({ parameters: [] }, (code) => {
    const known = [];
    const input = (type) => code.array(inputs[TYPES.indexOf(type)]).as(type);
    const somewhere = (type) => {
      const [start, index] = [input(type), any("i32", 1).and(63)];
      return (below(2) ? start.at(index) : start.ahead(index.mul(bytesOf(type)))).at(below(4));
    };
    const result = (type) =>
      code
        .array(output)
        .as(type)
        .bytesOn(results.length * RESULT_BYTES);
    const kept = (value) => code.variable(value).get();

    function any(type, lanes) {
      const fitting = known.filter((value) => value.type === type && value.lanes === lanes);
      if (fitting.length > 0 && below(3) > 0) return pick(fitting.slice(-4));
      return input(type).at(below(64)).load(lanes);
    }

    /** A vector, a scalar or a constant. */
    const operand = ({ type, lanes }) => [() => any(type, 1), () => number(type)][below(8)]?.() ?? any(type, lanes);

    function mask(lanes, depth = 0) {
      if (depth < 2 && below(3) === 0) {
        const [a, b] = [lanes, pick([lanes, lanes, 1])].map((own) => mask(own, depth + 1));
        return a[pick(["and", "or", "not"])](b);
      }
      const a = any(pick(TYPES), lanes);
      return a[pick(["lt", "le", "gt", "ge", "eq", "ne", ...(a.type === "i32" ? ["below"] : [])])](operand(a));
    }

    /** The value of a variable after a loop or a branch has changed it. */
    function changed(a, write) {
      const variable = code.variable(a);
      write(() => {
        const outer = known.length;
        known.push(variable.get());
        variable.set(variable.get()[pick(["add", "sub"])](any(a.type, a.lanes).neg()));
        known.length = outer;
      });
      return variable.get();
    }

    /** Whole numbers whose products are exact. */
    const small = ({ type, lanes }) => any("i32", lanes).and(1023).sub(500).to(type);
    const binary = (name) => (a) => a[name](operand(a));
    const unary = (name) => (a) => a[name]();
    const shift = (name) => (a) => a[name](below(8 * bytesOf(a.type)));
    const divisor = (b) => b.eq(0).or(b.eq(-1)).select(b.like(7), b);
    const gathered = ({ type, lanes }, fields) =>
      gather(
        range(lanes).map(() => somewhere(type)),
        fields,
      );

    /** Each gives a value, or else stores its own result. */
    const operationsOn = ({ type, lanes }) => ({
      add: binary("add"),
      sub: binary("sub"),
      mul: (a) => kept(a.mul(operand(a))),
      neg: unary("neg"),
      select: (a) => mask(pick([lanes, lanes, 1])).select(a, operand(a)),
      where: (a) => (below(2) ? a.where(mask(lanes)) : mask(lanes).select(a.like(0), a)),
      count: () => mask(lanes).count(),
      anyOrAll: () => mask(lanes)[pick(["any", "all"])]().count(),
      sum: unary("sum"),
      constant: (a) =>
        a.add(
          code.constant(
            type,
            range(lanes).map(() => number(type)),
          ),
        ),
      splat: () => any(type, 1).splat(lanes),
      broadcast: () => somewhere(type).broadcast(lanes),
      load: () => somewhere(type).load(lanes),
      gather: (a) => pick(gathered(a, 1 + below(5))),
      scatter(a) {
        const places = range(lanes).map(() => result(type).at(8 * below(8)));
        scatter(
          places,
          range(pick([1, 2, 4, 5])).map(() => any(type, a.lanes)),
          pick(["store", "add", "sub"]),
        );
      },
      overwrite(a) {
        const place = () => result(type).at(any("i32", 1).and(7)).at(below(8));
        place().store(a);
        const before = place().load(lanes);
        place().accumulate(any(type, lanes));
        place().store(place().load(lanes).sub(before));
      },
      shuffle(a) {
        const sources = [a, ...range(below(4)).map(() => any(type, pick(LANES)))];
        const all = sources.reduce((sum, source) => sum + source.lanes, 0);
        return shuffle(
          sources,
          range(pick(LANES)).map(() => below(all)),
        );
      },
      slice: (a) => ((first) => a.slice(first, first + 1 + below(lanes - first)))(below(lanes)),
      bitsAs(a) {
        const bytes = lanes * bytesOf(type);
        const fits = (to) =>
          bytesOf(to) === bytesOf(type) || (lanes > 1 && bytes % 8 === 0 && bytes > 8 && bytes <= 128);
        return a.where(a.eq(a)).bitsAs(pick(TYPES.filter(fits)));
      },
      branch: (a) => changed(a, (change) => code.if(mask(1), change, pick([change, undefined]))),
      loop: (a) =>
        changed(a, (change) =>
          code.for(0, any("i32", 1).and(3), 1, (_, leave) =>
            code.for(0, 2, 1, () => {
              change();
              leave(mask(lanes).all());
            }),
          ),
        ),
      ...(type !== "i64" && {
        min: binary("min"),
        max: binary("max"),
        convert: (a) => a.to(pick(["f32", "f64", "i32"].filter((to) => to !== type))),
      }),
      ...(isReal(type) && {
        ...Object.fromEntries(["abs", "floor", "round"].map((name) => [name, unary(name)])),
        sqrt: (a) => kept(a.sqrt()),
        div: binary("div"),
        toInteger: (a) => a.to("i32"),
        productFirst: (a) => small(a).mul(small(a))[pick(["add", "sub"])](a),
        productLast: (a) => a[pick(["add", "sub"])](small(a).mul(small(a))),
      }),
      ...(!isReal(type) && {
        ...Object.fromEntries(["and", "or", "xor"].map((name) => [name, binary(name)])),
        shiftLeft: shift("shiftLeft"),
        shiftRight: shift("shiftRight"),
      }),
      ...(!isReal(type) && lanes === 1 && { quotient: (a) => a.div(divisor(any(type, 1))) }),
      ...(type === "i32" && { mulHigh: binary("mulHigh") }),
      ...(type === "i32" && lanes === 1 && { rem: (a) => a.rem(divisor(any(type, 1))) }),
      ...(bytesOf(type) === 4 &&
        [4, 8, 16, 32].includes(lanes) && {
          compact: (a) => result(type).compact(a, mask(lanes)).store(code.zero(type, lanes)),
        }),
    });

    // The operation is chosen first, so that those of few types and lane counts are no rarer than the others.
    const shapes = TYPES.flatMap((type) => LANES.map((lanes) => ({ type, lanes })));
    const served = shapes.map((shape) => ({ ...shape, operations: operationsOn(shape) }));
    const names = [...new Set(served.flatMap(({ operations }) => Object.keys(operations)))];
    for (let step = 0; step < steps; step++) {
      const name = names[step < names.length ? step : below(names.length)];
      const { type, lanes, operations } = pick(served.filter((shape) => name in shape.operations));
      const value = operations[name](any(type, lanes));
      if (value) result(value.type).store(value);
      if (value) known.push(value);
      results.push({ label: `step ${step}, ${name} of ${lanes} ${type}`, type: value?.type ?? type });
    }
  });

  return range(ROUNDS).flatMap(() => {
    TYPES.forEach((type, k) => {
      const numbers = new ARRAYS[type](inputs[k].buffer, inputs[k].byteOffset, INPUTS);
      numbers.set(range(INPUTS).map(() => (type === "i64" ? BigInt : Number)(number(type))));
    });
    output.fill(0);
    team.share(kernel, 1);
    return results.map(({ label, type }, k) => {
      const numbers = new ARRAYS[type](
        output.buffer,
        output.byteOffset + k * RESULT_BYTES,
        RESULT_BYTES / bytesOf(type),
      );
      return `${label}: ${[...numbers].map((x) => (Object.is(x, -0) ? "-0" : x)).join(" ")}`.replace(/( 0)+$/, "");
    });
  });
}
