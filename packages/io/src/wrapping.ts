import { fractionAt, InputError, moleculeKeys, toMinimumImage, type Box, type Frame } from "@rb/core";
import { dot, type Vec3 } from "@rb/math";

/** What moves as one. A molecule is a rigid body if the frame has bodies, and otherwise what its labels call one. */
export type WrapUnit = "atoms" | "molecules";

/**
 * The frame with every atom in the box; or with every molecule whole and its first atom in the box.
 * Image flags are dropped. A frame without a box comes back as it is.
 */
export function wrapFrame(frame: Frame, unit: WrapUnit = "atoms"): Frame {
  if (!frame.box) return frame;
  const { positions } = wrapWithImages(frame, frame.box, frame.origin ?? [0, 0, 0]);
  if (unit === "molecules") makeWhole(positions, frame, frame.box);
  return { ...frame, positions, images: undefined, unwrapped: undefined };
}

/**
 * A function that takes the frames of a trajectory in order, and returns them with continuous paths.
 *
 * It adds up displacements, each taken in the box of its own frame, so a box that changes moves nothing:
 * von Bülow, Bullerjahn & Hummer, J. Chem. Phys. 153, 021101 (2020). Image flags say how often an atom crossed the
 * boundary; without them it must move less than half a box from frame to frame. As atoms cross at different box sizes,
 * this slowly deforms molecules; with "molecules" only the first atom of each is followed, and the rest go with it.
 */
export function createUnwrapper(unit: WrapUnit = "atoms"): (frame: Frame) => Frame {
  let before: { stored: Float64Array; images?: Int32Array; unwrapped: Float64Array } | undefined;
  return (frame) => {
    const { box, images, positions: stored } = frame;
    if (!box) return frame;
    if (before && before.stored.length !== stored.length) {
      throw new InputError({
        reason: `A frame of ${stored.length / 3} atoms follows one of ${before.stored.length / 3}.`,
        cure: "Unwrap only frames that hold the same atoms.",
      });
    }
    const positions = stored.slice();
    const earlier = before?.images;
    if (before) for (let i = 0; i < stored.length; i++) positions[i] -= before.stored[i];
    if (images && (!before || earlier)) {
      for (let i = 0; i < stored.length; i++)
        shift(positions, i - (i % 3), box.vectors[i % 3], images[i] - (earlier?.[i] ?? 0));
    } else if (before && !frame.unwrapped)
      for (let at = 0; at < stored.length; at += 3) toMinimumImage(positions, at, box);
    if (before) for (let i = 0; i < stored.length; i++) positions[i] += before.unwrapped[i];
    before = { stored: stored.slice(), images: images?.slice(), unwrapped: positions.slice() };
    if (unit === "molecules") makeWhole(positions, frame, box);
    return { ...frame, positions, images: undefined, unwrapped: true };
  };
}

/**
 * Whether atoms were put back into the box between two frames without their flags, if they have any, saying so: some
 * jump by about a cell, while fewer move by a half, as more would if the jumps were true.
 */
export function looksWrapped(before: Frame, after: Frame): boolean {
  const { box, positions } = after;
  if (!box || before.positions.length !== positions.length) return false;
  const moves = positions.map((value, k) => value - before.positions[k]);
  let [jumps, others] = [0, 0];
  for (let at = 0; at < moves.length; at += 3) {
    let longest = 0;
    for (let k = 0; k < 3; k++) {
      const crossings = after.images && before.images ? after.images[at + k] - before.images[at + k] : 0;
      longest = Math.max(longest, Math.abs(fractionAt(moves, at, box.reciprocal[k]) + crossings));
    }
    if (Math.abs(longest - 1) < 0.25) jumps++;
    else if (longest > 0.25) others++;
  }
  return jumps > others;
}

/**
 * A function that takes the frames of a trajectory in order, and gives image flags to those that were wrapped and have
 * none. A format that must have flags would otherwise claim that no atom ever crossed the boundary.
 */
export function createImageCounter(): (frame: Frame) => Frame {
  let before: Frame | undefined;
  let wasWrapped = false;
  return (frame) => {
    const { box, positions } = frame;
    let images = frame.images;
    if (box && !images && !frame.unwrapped && before?.positions.length === positions.length) {
      const earlier = before.positions;
      wasWrapped ||= looksWrapped({ positions: earlier, box }, frame);
      images = before.images?.slice() ?? new Int32Array(positions.length);
      const moves = positions.map((value, k) => value - earlier[k]);
      for (let k = 0; wasWrapped && k < moves.length; k++) {
        images[k] -= Math.round(fractionAt(moves, k - (k % 3), box.reciprocal[k % 3]));
      }
    }
    before = { ...frame, images };
    return before;
  };
}

/** Positions within the cell that starts at `origin`, and the image flags that lead back from them. */
export function wrapWithImages(
  frame: Frame,
  box: Box,
  origin: Readonly<Vec3>,
): { positions: Float64Array; images: Int32Array } {
  const positions = frame.positions.slice();
  const images = frame.images?.slice() ?? new Int32Array(positions.length);
  for (let k = 0; k < (frame.dimensions ?? 3); k++) {
    const start = dot(origin, box.reciprocal[k]);
    for (let at = 0; at < positions.length; at += 3) {
      const cells = Math.floor(fractionAt(positions, at, box.reciprocal[k]) - start);
      shift(positions, at, box.vectors[k], -cells);
      images[at + k] += cells;
    }
  }
  return { positions, images };
}

/** Puts each atom next to the centre of its body, or the atom before it in its molecule, as the stored frame has them. */
function makeWhole(positions: Float64Array, { labels, positions: stored }: Frame, box: Box): void {
  const keys = labels && (moleculeKeys(labels) ?? labels.bodies?.map((_, atom) => atom));
  if (!keys) {
    throw new InputError({
      reason: "The frames do not say which atoms form a molecule.",
      cure: "Take the labels from a structure file, or treat the atoms one by one.",
    });
  }
  const lastOf = new Map<number, number>();
  const anchors = keys.map((key, atom) => {
    const centre = labels.bodies?.[atom] ?? -1;
    const anchor = centre >= 0 ? centre : (lastOf.get(key) ?? -1);
    lastOf.set(key, atom);
    return anchor;
  });
  for (const [i, anchor] of anchors.entries()) {
    if (anchor < 0 || anchor === i) continue;
    for (let k = 0; k < 3; k++) positions[3 * i + k] = stored[3 * i + k] - stored[3 * anchor + k];
    toMinimumImage(positions, 3 * i, box);
    for (let k = 0; k < 3; k++) positions[3 * i + k] += positions[3 * anchor + k];
  }
}

function shift(points: Float64Array, at: number, vector: Readonly<Vec3>, times: number): void {
  for (let k = 0; k < 3; k++) points[at + k] += times * vector[k];
}
