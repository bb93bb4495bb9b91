import { ModifiedInertia } from "@rb/rotors";
import { range, solveLinear, sumOf, Triple, type Team } from "@rb/simd";
import { turned, type SpinKernel } from "./rotors.js";

/** A step of molecular dynamics needs two. */
const MOST_NEWTON_STEPS = 4;

/**
 * The preprocessed Moser–Veselov map, as `dmvRotor` has it.
 * Hairer & Vilmart, J. Phys. A 39, 13225 (2006), Algorithm 2.2 and Eqs. (6) and (16) to (18).
 */
export function moserVeselovKernel(order: number, team: Team, moments: Float64Array): SpinKernel {
  const { kindOf, rows } = tabulate(order, moments);
  const [kinds, table] = [team.store(Int32Array, kindOf), team.store(Float64Array, rows.flat())];
  return ({ orientation, momentum, dt, body, code }) => {
    const row = body.lookUp(code.array(kinds)).read(code.array(table), rows[0].length);
    const [unit, largestC, ...rest] = row;
    const plain = new Triple(rest.slice(0, 3));
    const y = momentum.scale(dt.mul(unit));
    const [h, c] = [
      y
        .map((part) => part.mul(part))
        .dot(plain)
        .mul(0.5),
      y.dot(y).mul(0.5),
    ];
    const [hh, cc] = [h.mul(h), c.mul(c)];
    const powers = [h, c, hh, h.mul(c), cc, hh.mul(h), hh.mul(c), cc.mul(h), cc.mul(c)];
    const [s, d] = [3, 12].map((first) => sumOf(powers.map((power, k) => power.mul(rest[first + k]))));
    const inverse = plain.map((part) => part.mul(s.add(1)).add(d));
    const [ix, iy, iz] = inverse.parts;

    // The equations are e_l = (1 + |e|²) a_l + b_l e_j e_k.
    const a = y.map((part, l) => part.mul(inverse.parts[l]).mul(0.5));
    const product = ix.mul(iy).mul(iz).inverse();
    const b = inverse.map((part, l) => {
      const [j, k] = others(inverse, l);
      return part.mul(part).mul(k.sub(j)).mul(product);
    });
    const image = (e: Triple<"f64">): Triple<"f64"> =>
      a.scale(e.dot(e).add(1)).add(b.map((part, l) => others(e, l).reduce((all, each) => all.mul(each), part)));
    const turn = image(image(a)).parts.map((part) => code.variable(part));
    const present = (): Triple<"f64"> => new Triple(turn.map((part) => part.get()));
    const leastPivot = code.variable(ix.min(iy).min(iz));
    const stepsLeft = code.variable(code.constant("i32", MOST_NEWTON_STEPS));
    code.doWhile((leave) => {
      const e = present();
      const jacobian = range(3).map((l) =>
        e.parts.map((part, j) => {
          const curved = a.parts[l].mul(-2).mul(part);
          return j === l ? curved.add(1) : curved.sub(b.parts[l].mul(e.parts[3 - l - j]));
        }),
      );
      const step = solveLinear(jacobian, image(e).sub(e).parts);
      leastPivot.set(leastPivot.get().min(step.leastPivot));
      step.solution.forEach((change, l) => turn[l].accumulate(change));
      // What is left is of the order of the square of this correction.
      const change = new Triple(step.solution);
      leave(change.dot(change).le(a.dot(a).mul(1e-17)).all());
      stepsLeft.accumulate(-1);
      return stepsLeft.get().gt(0);
    });

    const e = present();
    const across = momentum.cross(e);
    return {
      orientation: turned(orientation, 1, e),
      momentum: momentum.add(across.add(across.cross(e)).scale(e.dot(e).add(1).inverse(2))),
      isSound: leastPivot.get().gt(0).and(c.le(largestC)).and(stepsLeft.get().gt(0)),
    };
  };
}

function others({ parts }: Triple<"f64">, axis: number) {
  return [parts[(axis + 1) % 3], parts[(axis + 2) % 3]];
}

/** A row for each set of moments, and each body's row. */
function tabulate(order: number, moments: Float64Array): { kindOf: number[]; rows: number[][] } {
  const series = new ModifiedInertia(order, false);
  const rows: number[][] = [];
  const known = new Map<string, number>();
  const kindOf = range(moments.length / 3).map((body) => {
    const [ix, iy, iz] = moments.subarray(3 * body);
    const key = `${ix} ${iy} ${iz}`;
    const kind = known.get(key) ?? rows.push(series.row({ ix, iy, iz })) - 1;
    known.set(key, kind);
    return kind;
  });
  return { kindOf, rows };
}
