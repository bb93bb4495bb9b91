import type { Code, Int, Pointer, Real } from "@rb/simd";
import { createConvolution } from "./convolution.js";
import { createLayers } from "./layers.js";
import { meshLayout, type Counts } from "./mesh-layout.js";
import type { Reciprocal } from "./sources.js";
import { createStencils } from "./stencils.js";
import { clear } from "./tables.js";

export interface MeshSettings {
  readonly alpha: number;
  readonly grid: Counts;
  readonly order: number;
}

/** A wave is dropped once it is damped to this share of the tolerance. That is most waves of a mesh of order 4. */
const NEGLIGIBLE = 2e-3;

/**
 * The reciprocal sum by smooth PME: Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eqs. (4.6) to (4.9).
 *
 * The sources are sorted into layers, by the first plane of their stencils. A job then owns some planes, and
 * spreads onto them all sources that reach them. So there is one mesh, and the forces depend on the positions alone,
 * not on the number of threads.
 *
 * @param tolerance With 0, every wave of the mesh counts.
 */
export function meshSum({ alpha, grid, order }: MeshSettings, tolerance: number): Reciprocal {
  const kCutoff = 2 * alpha * Math.sqrt(-Math.log(NEGLIGIBLE * tolerance));
  const write: Reciprocal["write"] = (tables, sources, waves) => {
    const { team, type, lanes } = tables;
    const layout = meshLayout(grid, order, type, lanes);
    const { planeStride } = layout;
    const [planes] = grid;
    const mesh = tables.reals((planes + order - 1) * planeStride);
    const layers = createLayers(tables, layout, sources, waves);
    const stencils = createStencils(tables, layout, sources.hasDipoles);
    const convolution = createConvolution(tables, layout, mesh, waves);

    const planeOf = (code: Code, x: Int): Pointer<Real> => mesh(code).at(x.mul(planeStride));
    // A plane is cleared just before the first sources reach it, and transformed after the last, while it is in the cache.
    const spread = tables.kernel({ parameters: ["i32"] }, (code, bands) => {
      code.for(code.first.sub(order - 1), code.end, 1, (x) => {
        code.if(x.add(order - 1).lt(code.end), () => clear(code, planeOf(code, x.add(order - 1)), planeStride));
        const from = x.max(code.first);
        stencils.spread(code, {
          ...layers.at(code, x.add(planes).rem(planes)),
          plane: planeOf(code, from),
          skipped: from.sub(x),
          planes: x.add(order).min(code.end).sub(from),
        });
        code.if(x.ge(code.first), () => convolution.transformPlane(code, x, bands));
      });
    });

    // Likewise a layer is gathered as soon as its planes are back. The last few wait for the planes of other jobs.
    const interpolate = tables.kernel({ parameters: ["i32", "i32"] }, (code, bands, isLate) => {
      const [first, end] = [code.first, code.end.add(order - 1)].map((x, k) => isLate.eq(k).select(x, code.end));
      code.for(first, end, 1, (newest) => {
        code.if(newest.lt(code.end), () => convolution.restorePlane(code, newest, bands));
        const x = newest.sub(order - 1);
        code.if(x.ge(code.first), () =>
          stencils.gather(code, { ...layers.at(code, x), plane: planeOf(code, x), skipped: 0, planes: order }),
        );
      });
    });

    return (position, force, isNewBox, isCounting) => {
      const bands = Math.min(layout.bands, Math.floor(waves.highestY / lanes) + 1);
      layers.sort(position);
      team.share(spread, planes, bands);
      convolution.weigh(bands, isNewBox, isCounting);
      team.share(interpolate, planes, bands, 0);
      team.share(interpolate, planes, bands, 1);
      layers.addForces(force);
    };
  };
  return { alpha, kCutoff, key: `mesh ${grid.join()} ${order}`, write };
}
