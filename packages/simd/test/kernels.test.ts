import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { atan2, gather, range, scatter, shuffle, Team, teamOf, transpose, Triple } from "../src/index.js";

const ARRAYS = { f32: Float32Array, f64: Float64Array, i32: Int32Array };
const ROUND = { f32: Math.fround, f64: (x) => x, i32: (x) => x | 0 };
const team = new Team();

/** Runs a kernel from an array to a new one, whose unwritten numbers are 77. */
function run(type, input, write, length = input.length, to = type) {
  const [source, target] = [team.store(ARRAYS[type], input), team.allocate(ARRAYS[to], length + 4).fill(77)];
  const kernel = team.kernel({ parameters: [`${type}[]`, `${to}[]`] }, write);
  team.share(kernel, input.length, source, target);
  expect([...target.subarray(length)]).toEqual([77, 77, 77, 77]);
  return [...target.subarray(0, length)];
}

const types = fc.constantFrom("f32", "f64", "i32");
const laneCounts = fc.constantFrom(1, 2, 3, 4, 8, 16);
const numbers = (length, shift = 0) => range(length).map((k) => 9 * Math.sin(k * k + shift + 1));
const unsigned = (x) => x + 0;
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 17, numRuns: 120 });

/** Each as a kernel does it, as JavaScript does, and the types that have it. */
const OPERATIONS = [
  [(a, b) => a.add(b), (a, b) => a + b],
  [(a, b) => a.sub(b), (a, b) => a - b],
  [(a, b) => a.mul(b), (a, b) => a * b],
  [(a, b) => a.min(b), Math.min],
  [(a, b) => a.max(b), Math.max],
  [(a) => a.neg(), (a) => -a],
  [(a, b) => a.lt(b).select(a, 5), (a, b) => (a < b ? a : 5)],
  [(a, b) => a.where(b.ge(2).or(a.le(-3)).not()), (a, b) => (b >= 2 || a <= -3 ? 0 : a)],
  [(a, b) => a.to("i32").gt(0).and(b.to("f64").gt(0)).select(b, a), (a, b) => (a >= 1 && b > 0 ? b : a)],
  [(a, b) => a.div(b), (a, b) => a / b, "f"],
  [(a) => a.abs().sqrt(), (a) => Math.sqrt(Math.abs(a)), "f"],
  [(a, b) => a.floor().add(b.round()), (a, b) => Math.floor(a) + Math.round(b), "f"],
  [(a, b) => a.and(b).xor(a.or(5)), (a, b) => (a & b) ^ (a | 5), "i"],
  [(a, b) => a.shiftLeft(3).add(b.shiftRight(2)), (a, b) => (a << 3) + (b >>> 2), "i"],
  [(a, b) => a.mulHigh(b), (a, b) => Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n), "i"],
  [(a, b) => a.where(a.below(b)), (a, b) => (a >>> 0 < b >>> 0 ? a : 0), "i"],
];

describe("at any number of lanes", () => {
  test("arithmetic is JavaScript's, and a scalar meets every lane", () => {
    check(types, laneCounts, fc.constantFrom(...OPERATIONS), fc.boolean(), (type, lanes, operation, isScalar) => {
      const [write, plain, only = ""] = operation;
      fc.pre(type.startsWith(only));
      const input = numbers(2 * lanes).map(ROUND[type]);
      const apply = (_, from, to) => to.store(write(from.load(lanes), from.at(lanes).load(isScalar ? 1 : lanes)));
      const wanted = range(lanes).map((k) => ROUND[type](plain(input[k], input[lanes + (isScalar ? 0 : k)])));
      expect(run(type, input, apply, lanes).map(unsigned)).toEqual(wanted.map(unsigned));
    });
  });

  test("conversions keep the numbers", () => {
    check(types, types, laneCounts, (from, to, lanes) => {
      const input = numbers(lanes).map(ROUND[from]);
      const found = run(from, input, (_, a, b) => b.store(a.load(lanes).to(to)), lanes, to);
      expect(found).toEqual(input.map(ROUND[to]));
    });
  });

  test("a shuffle picks from scalars and vectors", () => {
    const picking = fc.array(fc.nat(), { minLength: 1, maxLength: 9 });
    check(types, fc.array(laneCounts, { minLength: 1, maxLength: 4 }), picking, (type, widths, raw) => {
      const starts = widths.map((_, k) => widths.slice(0, k).reduce((a, b) => a + b, 0));
      const input = range(starts.at(-1) + widths.at(-1)).map((k) => k + 1);
      const picks = raw.map((pick) => pick % input.length);
      const sources = (from) => widths.map((lanes, k) => from.at(starts[k]).load(lanes));
      const found = run(type, input, (_, from, to) => to.store(shuffle(sources(from), picks)), picks.length);
      expect(found).toEqual(picks.map((pick) => input[pick]));
    });
  });

  test("gathers and scatters move records, and places may repeat", () => {
    check(types, laneCounts, fc.integer({ min: 1, max: 7 }), fc.nat(9), (type, lanes, fields, seed) => {
      const records = range(lanes).map((lane) => (lane * lane + seed * lane) % 5);
      const input = range(40).map((k) => k + 1);
      const found = run(type, input, (_, from, to) => {
        const [sources, targets] = [from, to].map((start) => records.map((record) => start.at(8 * record)));
        scatter(targets, gather(sources, fields), "sub");
      });
      for (const [k, value] of input.entries()) {
        const times = records.filter((record) => record === k >> 3).length;
        if (k % 8 < fields) expect(found[k]).toBe(77 - times * value);
        else if (k % 8 > 3) expect(found[k]).toBe(77);
      }
    });
  });

  test("masks are counted, and lanes summed", () => {
    check(types, laneCounts, fc.nat(20), (type, lanes, shift) => {
      const input = numbers(lanes, shift).map(Math.trunc);
      const found = run(
        type,
        input,
        (code, from, to) => {
          const values = from.load(lanes);
          const [mask, one] = [values.ge(0), code.constant("i32", 1)];
          const results = [mask.count(), one.where(mask.any()), one.where(mask.all()), values.sum().to("i32")];
          results.forEach((result, k) => to.at(k).store(result));
        },
        4,
        "i32",
      );
      const count = input.filter((x) => x >= 0).length;
      expect(found).toEqual([count, +(count > 0), +(count === lanes), input.reduce((a, b) => a + b, 0) + 0]);
    });
  });

  test.each([4, 8, 16])("%d lanes are compacted and transposed", (lanes) => {
    const input = numbers(lanes * lanes).map(ROUND.i32);
    const kept = input.filter((x) => x > 0);
    const found = run("i32", input, (code, from, to) => {
      const next = code.variable(code.zero("i32"));
      code.walk(from, from.at(code.end), lanes, (place) => {
        const values = place.load(lanes);
        next.set(to.bytesOn(next.get()).compact(values, values.gt(0)).address.sub(to.address));
      });
    });
    expect(found.slice(0, kept.length)).toEqual(kept);
    const turned = run("i32", input, (_, from, to) => {
      const rows = transpose(range(lanes).map((row) => from.at(row * lanes).load(lanes)));
      rows.forEach((row, k) => to.at(k * lanes).store(row));
    });
    expect(turned).toEqual(input.map((_, k) => input[(k % lanes) * lanes + Math.floor(k / lanes)]));
  });

  test.each([1, 2, 8])("eachItem does %d at a time, and then the rest", (lanes) => {
    // Products of these are exact, whether or not a target fuses them with a sum.
    const [a, b] = [0, 50].map((shift) => team.store(Float64Array, numbers(33, shift).map(Math.fround)));
    const wanted = range(33).map((k) => {
      const [u, v] = [1, 2].map((step) => k - (k % 3) + ((k + step) % 3));
      return a[u] * b[v] - a[v] * b[u];
    });
    const cross = team.kernel({ parameters: [] }, (code) =>
      code.eachItem(lanes, (items) => {
        const [these, those] = [a, b].map((array) => items.map((item) => code.array(array).at(item.mul(3))));
        Triple.gather(these).cross(Triple.gather(those)).scatter(these);
      }),
    );
    team.share(cross, 11);
    expect([...a]).toEqual(wanted);
  });
});

test("loops nest, branch and are left", () => {
  const steps = (n) => (n === 1 ? 0 : 1 + steps(n % 2 ? 3 * n + 1 : n / 2));
  const input = range(30).map((k) => k + 1);
  const found = run("i32", input, (code, from, to) =>
    code.for(code.first, code.end, 1, (item) => {
      const [n, count] = [from.at(item).load(), code.zero("i32")].map((first) => code.variable(first));
      code.doWhile((leave) => {
        const now = n.get();
        leave(now.eq(1));
        code.if(
          now.rem(2).eq(1),
          () => n.set(now.mul(3).add(1)),
          () => n.set(now.div(2)),
        );
        count.accumulate(1);
        return count.get().lt(100);
      });
      to.at(item).store(count.get());
    }),
  );
  expect(found).toEqual(input.map((n) => Math.min(100, steps(n))));
});

test("what a loop does not change is right, and a division that a branch guards is not done", () => {
  const found = run("i32", [0, 3, 0, 4], (code, from, to) =>
    code.for(code.first, code.end, 1, (item) => {
      const [divisor, sum] = [from.at(item).load(), code.variable(code.end.mul(100))];
      code.for(0, 3, 1, (k) => code.if(divisor.ne(0), () => sum.accumulate(code.end.mul(6).div(divisor).add(k))));
      to.at(item).store(sum.get());
    }),
  );
  expect(found).toEqual([400, 427, 400, 421]);
});

test("a load keeps the value that it read", () => {
  const found = run("f64", [3], (_, from, to) => {
    const before = from.load();
    from.store(10);
    to.store(before.add(from.load()));
  });
  expect(found).toEqual([13]);
});

test("mistakes are named before a kernel runs", () => {
  const mistake = (write) => () => run("f32", [1, 2, 3, 4], write);
  expect(mistake((code, from) => from.load().add(code.first))).toThrow("An f32 has met an i32");
  expect(mistake((_, from) => from.load(4).add(from.load(2)))).toThrow("2 lanes has met one of 4");
  expect(mistake((code, from) => code.if(from.load(4).gt(0), () => {}))).toThrow("needs a scalar");
  expect(mistake((code) => code.array(new Float64Array(1)))).toThrow("not its team's");
  const escaping = (code, at) => {
    let read;
    code.if(code.first.eq(0), () => (read = at.load()));
    at.store(read);
  };
  expect(mistake(escaping)).toThrow("outside the loop or branch");
});

test("an array knows its team, also after the memory has grown", () => {
  const arrays = [1, 1e5].map((length) => team.allocate(Float64Array, length).subarray(1));
  expect([...arrays, new Float64Array(1)].map((array) => teamOf(array) === team)).toEqual([true, true, false]);
});

test.each([
  ["f32", 2 ** -23],
  ["f64", 2 ** -52],
])("atan2 in %s is good to two roundings all round the circle", (type, epsilon) => {
  const angles = [...range(1000).map((k) => (k - 499.5) * 0.00628), ...range(30).map((k) => 2 ** -k)];
  const points = [...angles.map((a, k) => [Math.sin(a), Math.cos(a)].map((x) => x * 1.03 ** (k - 500)))];
  points.push([0, 0], [0, -1], [1, 0], [-1, 0], [1, 1], [0, 1], [NaN, 1], [0, NaN], [1, NaN], [NaN, 0]);
  const input = points.flat().map(ROUND[type]);
  const write = (code, from, to) =>
    code.for(0, points.length, 4, (k) =>
      to.at(k).store(
        atan2(
          ...gather(
            range(4).map((lane) => from.at(k.add(lane).mul(2))),
            2,
          ),
        ),
      ),
    );
  run(type, input, write, points.length).forEach((found, k) => {
    const wanted = Math.atan2(input[2 * k], input[2 * k + 1]);
    if (Number.isNaN(wanted)) expect(found).toBeNaN();
    else expect(Math.abs(found - wanted)).toBeLessThanOrEqual(2 * epsilon * Math.abs(wanted));
  });
});

test("a kernel with a key is written once for each width, unless it holds arrays that it does not list", () => {
  let written = 0;
  const results = [16, 16, 32].flatMap((vectorBytes, k) => {
    const own = new Team({ vectorBytes });
    const [padding, out, held] = [k * 8, 1, 1].map((length) => own.allocate(Int32Array, length));
    const free = own.kernel({ parameters: ["i32[]"], key: "free" }, (code, to) => {
      written++;
      to.store(code.lanes("i32"));
    });
    const holding = own.kernel({ parameters: [], key: "holding" }, (code) => code.array(held).store(7));
    const listing = own.kernel({ parameters: [], key: "listing", arrays: [out, held] }, (code) => {
      written++;
      code.array(held).accumulate(code.constant("i32", 2));
    });
    own.share(free, 1, out);
    own.share(holding, 1);
    own.share(listing, 1);
    return [...out, ...held, ...padding.filter(Boolean)];
  });
  expect([written, results]).toEqual([4, [4, 9, 4, 9, 8, 9]]);
});
