import { norm } from "@rb/math";
import type { ModelLibrary } from "./models/library.js";
import type { SystemSettings } from "./options/system.js";
import { at } from "./place.js";
import type { Placement } from "./placement.js";
import { IN_PLANE } from "./plane.js";
import { pose, unitQuaternion } from "./pose.js";

const ROUND_OFF = 1e-14;

/** The molecules that `bodies` lists one by one. */
export function listedBodies({ bodies = [], temperature }: SystemSettings, models: ModelLibrary): Placement[] {
  const { dimensions, prefix } = models.context;
  return bodies.map((body, index) => {
    const place = at("bodies", index);
    const type = models.get(body.model, place.at("model"));
    const orientation = place.blame(() => unitQuaternion(body.orientation));
    const moving = (["velocity", "angularVelocity"] as const).find((key) => norm(body[key]) > 0);
    if (moving && temperature !== undefined) {
      const reason = `${prefix}temperature draws all velocities anew, so this ${moving} would have no effect.`;
      throw place.at(moving).error(reason, "Remove one of the two.");
    }
    const outward = Object.entries({
      position: body.position?.[2],
      velocity: body.velocity[2],
      angularVelocity: body.angularVelocity[0] || body.angularVelocity[1],
      orientation: orientation[1] || orientation[2],
    }).find(([, value]) => value)?.[0];
    if (outward && dimensions === 2) throw place.at(outward).error(`This ${outward} leaves the plane.`, IN_PLANE);
    if (type.fixed && moving) throw place.at(moving).error(`"${type.name}" is fixed.`, `Remove the ${moving}.`);
    const spun = pose(type, { position: [0, 0, 0], orientation, angularVelocity: body.angularVelocity }).bodies;
    const motion = spun.reduce((sum, each) => sum + norm(each.momentum) + norm(each.angularMomentum), 0);
    if (motion < ROUND_OFF * type.mass * norm(body.angularVelocity)) {
      const reason = `"${type.name}" has no moment of inertia about this axis.`;
      throw place.at("angularVelocity").error(reason, "Remove the angularVelocity.");
    }
    if (type.bodies.some(({ pivoted }) => pivoted) && norm(body.velocity) > 0) {
      throw place.at("velocity").error(`"${type.name}" has a pivot, which cannot move.`, "Remove the velocity.");
    }
    return pose(type, {
      ...body,
      orientation,
      position: body.position ?? (type.fixed ? type.bodies[0].centre : [0, 0, 0]),
    });
  });
}
