import type { BodyType, Frame, State } from "@rb/core";
import { add, norm, quaternionAt, rotate, scale, subtract, vectorAt, type Vec3 } from "@rb/math";
import type { Layers, View } from "../protocol.js";
import { stylesOf, type AtomStyles, type Known } from "./atom-styles.js";
import { AXES, nthColour, PALE, TRAIL } from "./colours.js";
import { FramePainter } from "./frame-painter.js";
import { energyCurves, paintMomentumSphere } from "./momentum-sphere.js";
import { along, type Sketch } from "./sketch.js";
import { solidLike, sphere, type Solid } from "./solids.js";

const MOST_TRAILED_BODIES = 12;
const TRAIL_POINTS = 600;

interface Body {
  readonly type: BodyType;
  readonly firstSite: number;
  readonly solid?: Solid;
}

/** Draws a running simulation: its frame, and what only its bodies can tell. */
export class BodyPainter {
  readonly layers: Layers;
  private readonly bodies: readonly Body[];
  private readonly styles: AtomStyles;
  private readonly atoms: FramePainter;
  private readonly trails: Vec3[][];
  /** For one body alone that turns about its centre of mass. */
  private readonly momentum?: { curves: Vec3[][]; path: Vec3[] };

  /** @param solventRadius The radius that a hydrodynamic bath gives to the bodies. */
  constructor(known: Known, first: Frame, state: Readonly<State>, solventRadius?: number) {
    const { system } = known;
    const styles = stylesOf(first, system.units.name === "md", known);
    this.bodies = [...system.molecules.type].flatMap((t, molecule) => {
      const { bodies, sites } = system.moleculeTypes[t];
      const firstSite = system.molecules.firstSite[molecule];
      const isBare = sites.every(({ sigma, element, mass }, s) => {
        return !sigma && !element && !mass && !first.labels?.shapes?.[3 * (firstSite + s)];
      });
      return bodies.map((type) => {
        const solid = solventRadius ? sphere(solventRadius) : isBare ? solidLike(type) : undefined;
        return { type, firstSite: firstSite + type.sites[0], solid };
      });
    });
    // The sites of a solid are dots on it.
    const solidOf = (site: number): Solid | undefined => this.bodies[system.sites.body[site]].solid;
    const radii = styles.radii.map((radius, site) =>
      solidOf(site) ? (solventRadius ? 0.17 : 0.04) * (solidOf(site)?.reach ?? 0) : radius,
    );
    this.styles = { ...styles, radii, colours: styles.colours.map((colour, site) => (solidOf(site) ? PALE : colour)) };
    const hasSolids = !first.box && this.bodies.some(({ solid }) => solid);
    this.atoms = new FramePainter(this.styles, first, hasSolids ? this.frameSolids(state) : undefined);

    const [{ type: only }] = this.bodies;
    const isTumbler = this.bodies.length === 1 && !only.pivoted && Math.min(...only.inertia) > 0;
    if (isTumbler && new Set(only.inertia).size > 1) this.momentum = { curves: energyCurves(only.inertia), path: [] };
    const isTrailed = !first.box && this.bodies.length <= MOST_TRAILED_BODIES;
    this.trails = isTrailed ? this.bodies.map(() => []) : [];
    this.layers = {
      ...this.atoms.layers,
      ...(system.bodies.inertia.some((moment) => moment > 0) && { axes: isTumbler }),
      ...(isTrailed && { trails: hasSolids }),
    };
  }

  /** Lengthens the trails. */
  note(state: () => Readonly<State>): void {
    if (this.trails.length === 0) return;
    const now = state();
    const extend = (trail: Vec3[], point: Vec3): void => {
      if (trail.push(point) > TRAIL_POINTS) trail.shift();
    };
    this.trails.forEach((trail, body) => extend(trail, this.penOf(now, body)));
    if (this.momentum) extend(this.momentum.path, vectorAt(now.angularMomentum, 0));
  }

  paint(sketch: Sketch, frame: Frame, state: Readonly<State>, layers: Layers): View[] {
    const { positions, centre, radius } = this.atoms.paint(sketch, frame, layers);
    this.bodies.forEach(({ type, firstSite, solid }, body) => {
      if (!solid && !layers.axes) return;
      const wrapping = subtract(vectorAt(positions, firstSite), vectorAt(frame.positions, firstSite));
      const at = add(vectorAt(state.position, body), wrapping);
      const turn = quaternionAt(state.orientation, body);
      solid?.paint(sketch, at, turn, body);
      if (!layers.axes || norm(type.inertia) === 0) return;
      const length = solid
        ? 1.25 * solid.reach
        : Math.max(...type.offsets.map(norm)) + 2 * this.styles.radii[firstSite];
      const thickness = length / (solid ? 60 : 28);
      AXES.forEach((colour, k) => sketch.arrow(at, rotate(turn, along(k, length)), thickness, colour, body));
    });
    this.trails.forEach((trail, body) => {
      const colour = this.trails.length === 1 ? TRAIL : nthColour(body);
      if (layers.trails) sketch.path([...trail, this.penOf(state, body)], radius / 130, colour, true);
    });
    const view = sketch.finish(this.momentum ? "In space" : "", centre, radius);
    if (!this.momentum) return [view];
    const { curves, path } = this.momentum;
    return [view, paintMomentumSphere(sketch, curves, [...path, vectorAt(state.angularMomentum, 0)])];
  }

  private penOf({ position, orientation }: Readonly<State>, body: number): Vec3 {
    const pen = this.bodies[body].solid?.pen ?? [0, 0, 0];
    return add(vectorAt(position, body), rotate(quaternionAt(orientation, body), pen));
  }

  private frameSolids({ position }: Readonly<State>): { centre: Vec3; radius: number } {
    const places = this.bodies.map((_, body) => vectorAt(position, body));
    const centre = scale(
      places.reduce((sum, place) => add(sum, place)),
      1 / places.length,
    );
    const reach = places.reduce(
      (most, place, body) => Math.max(most, norm(subtract(place, centre)) + (this.bodies[body].solid?.reach ?? 0)),
      0,
    );
    // A top spends its time above its pivot.
    if (this.bodies[0].type.pivoted) return { centre: add(centre, [0, 0, 0.25 * reach]), radius: 0.92 * reach };
    return { centre, radius: (places.length > 2 ? 1.08 : 1.3) * reach };
  }
}
