import { createBox } from "@rb/core";
import { cross, dot, norm } from "@rb/math";
import { expect, test } from "vitest";
import { stylesOf } from "../src/picture/atom-styles.js";
import { PALE } from "../src/picture/colours.js";
import { FramePainter } from "../src/picture/frame-painter.js";
import { energyCurves } from "../src/picture/momentum-sphere.js";
import { Sketch } from "../src/picture/sketch.js";
import { solidLike } from "../src/picture/solids.js";

function columnsOf(sketch, shape) {
  const { matrices } = sketch.finish("", [0, 0, 0], 1).shapes[shape];
  return [0, 4, 8, 12].map((at) => [...matrices.subarray(at, at + 3)]);
}

// Matrices are in single precision.
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test("the quaternion (0.70711, 0, 0, 0.70711) takes body x to lab y", () => {
  const sketch = new Sketch();
  sketch.turned("ball", [1, 2, 3], [Math.SQRT1_2, 0, 0, Math.SQRT1_2], [3, 2, 1], PALE);
  expect(columnsOf(sketch, "ball")).toEqual(
    [
      [0, 3, 0],
      [-2, 0, 0],
      [0, 0, 1],
      [1, 2, 3],
    ].map(near),
  );
});

test.each([[[0, 0, 2]], [[0, 0, -2]], [[1, -2, -0.5]]])("a rod along %j is round and right-handed", (to) => {
  const sketch = new Sketch();
  sketch.between("rod", [0, 0, 0], to, 0.5, PALE);
  const [x, y, z] = columnsOf(sketch, "rod");
  expect([norm(x), norm(y), dot(cross(x, y), z), ...z]).toEqual(near([0.5, 0.5, 0.25 * norm(to), ...to]));
});

test("a molecule that a file splits is bonded across the boundary and drawn whole, without its virtual site", () => {
  const positions = Float64Array.of(0.02, 1, 1, 1.93, 1.03, 1, 0.06, 1.09, 1, 0.02, 1.01, 1);
  const labels = { names: ["OW", "HW1", "HW2", "MW"], residueIndex: new Int32Array(4) };
  const frame = { positions, box: createBox(2), labels };
  const styles = stylesOf(frame, true);
  expect([styles.bonds, styles.radii[3]]).toEqual([[0, 1, 0, 2], 0]);
  const drawn = new FramePainter(styles, frame).paint(new Sketch(), frame, {}).positions;
  expect([drawn[0], drawn[3], drawn[6]]).toEqual(near([0.02, -0.07, 0.06]));
});

test("a hydrogen bond is drawn where a hydrogen is near an acceptor and points at it", () => {
  const bondsWithOxygenAt = (x, y) => {
    const positions = Float64Array.of(0, 0, 0, 0.096, 0, 0, x, y, 0);
    const frame = { positions, box: null, labels: { names: ["O", "H", "O"] } };
    const painter = new FramePainter(stylesOf(frame, true), frame);
    const sketch = new Sketch();
    painter.paint(sketch, frame, painter.layers);
    return sketch.finish("", [0, 0, 0], 1).shapes.rod.owners.length / 3;
  };
  expect([bondsWithOxygenAt(0.28, 0.03), bondsWithOxygenAt(0.36, 0), bondsWithOxygenAt(0.15, 0.22)]).toEqual([1, 0, 0]);
});

test("each curve on the momentum sphere has one energy", () => {
  const inertia = [2.2, 3, 1];
  const curves = energyCurves(inertia);
  expect(curves).toHaveLength(16);
  for (const curve of curves) {
    const energies = curve.map((m) => m.reduce((sum, component, k) => sum + component ** 2 / inertia[k], 0));
    expect(Math.max(...energies) - Math.min(...energies)).toBeLessThan(1e-14);
    for (const m of curve) expect(norm(m)).toBeCloseTo(1, 14);
  }
});

test("a body is drawn as the uniform block or cone that has its moments", () => {
  const sketch = new Sketch();
  // A block of edges 2, 4 and 6: I = m (b² + c²) / 12.
  solidLike({ mass: 12, inertia: [52, 40, 20] }).paint(sketch, [0, 0, 0], [1, 0, 0, 0], 0);
  expect(columnsOf(sketch, "block").slice(0, 3).map(norm)).toEqual(near([1, 2, 3]));
  // A cone of height 4 and radius 1.
  const top = { mass: 10, inertia: [97.5, 97.5, 3], pivoted: true, centreOfMass: [0, 0, 3] };
  solidLike(top).paint(sketch, [0, 0, 0], [1, 0, 0, 0], 0);
  expect(columnsOf(sketch, "cone").map(norm)).toEqual(near([1, 1, 4, 4]));
});
