import fc from "fast-check";
import { expect, test } from "vitest";
import { copyNumbers, Leftovers, mirrorOf, perTeam, range, solveLinear, Sums, Team } from "../src/index.js";

test.each([16, 32, 64])("at %d bytes, each item is summed once or left over, whatever their count", (vectorBytes) => {
  const team = new Team({ vectorBytes });
  const values = team.store(Float64Array, range(40));
  const [sums, leftovers] = [new Sums(team, 2), new Leftovers(team, 40)];
  const kernel = team.kernel({ parameters: [] }, (code) =>
    sums.collect(code, code.lanes("f64"), (items) => {
      const value = items.number(code.array(values));
      leftovers.leave(code, items, value.eq(2).or(value.eq(8)));
      return [value, value.like(1)];
    }),
  );
  for (const count of range(20).toReversed()) {
    const left = [];
    team.share(kernel, count);
    leftovers.take((item) => left.push(item));
    expect([...sums.take()]).toEqual([Math.abs((count * (count - 1)) / 2), count]);
    expect(left).toEqual([2, 8].filter((item) => item < count));
  }
});

test("a sparse linear system is solved, and a negative pivot shows", () => {
  const team = new Team();
  const out = team.allocate(Float64Array, 6);
  const solve = (matrix, right) => {
    const kernel = team.kernel({ parameters: [] }, (code) => {
      const number = (x) => code.constant("f64", x);
      const entries = matrix.map((row) => row.map((x) => (x === 0 ? undefined : number(x))));
      const { solution, leastPivot } = solveLinear(entries, right.map(number));
      [leastPivot, ...solution].forEach((value, k) => code.array(out).at(k).store(value));
    });
    team.share(kernel, 1);
    return [...out.subarray(0, right.length + 1)];
  };
  const five = (each) => fc.array(each, { minLength: 5, maxLength: 5 });
  const solves = fc.property(five(five(fc.constantFrom(0, 0, 1, -2))), five(fc.nat(9)), (entries, wanted) => {
    const matrix = entries.map((row, i) => row.with(i, 9));
    const right = matrix.map((row) => row.reduce((sum, x, j) => sum + x * wanted[j], 0));
    const [leastPivot, ...found] = solve(matrix, right);
    expect(leastPivot).toBeGreaterThan(0);
    found.forEach((x, k) => expect(x).toBeCloseTo(wanted[k], 12));
  });
  fc.assert(solves, { seed: 3, numRuns: 10 });
  // prettier-ignore
  expect(solve([[1, 2], [2, 1]], [3, 3])).toEqual([-3, 1, 1]);
});

test("what is made for a team is made once, and only for arrays that it holds", () => {
  const [a, b, plain] = [
    ...[new Team(), new Team()].map((team) => team.allocate(Float64Array, 21)),
    Float64Array.of(5),
  ];
  const mirror = perTeam((team, array: Float64Array) => [mirrorOf(team, array), mirrorOf(team, array)]);
  const [first, second] = mirror(plain, a, a.subarray(3));
  expect([first[0], second === first, mirror(plain, a)[0] === first, mirror(plain, b)[0] === first]).toEqual([
    5,
    true,
    true,
    false,
  ]);
  expect([mirror(plain, plain), mirror(plain, a, b), mirror(plain, a, a, plain)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);

  a.set(range(21));
  copyNumbers(a.subarray(11), a.subarray(1, 10));
  expect([...a.subarray(10)]).toEqual([10, 1, 2, 3, 4, 5, 6, 7, 8, 9, 20]);
});
