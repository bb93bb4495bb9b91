import { CellList, DisjointSets, minimumImage, type Box } from "@rb/core";
import { norm, subtract, type Vec3 } from "@rb/math";

export type Link = readonly [number, number];

/**
 * The links to add, shortest first, so that all points are in one piece: Kruskal's algorithm, with a reach that
 * doubles from round to round. Pieces that are far apart are joined by a link that is only nearly the shortest.
 * @param sets Growing sets of points. Each is made one piece before the other points of the next are used.
 */
export function nearestLinks(
  points: readonly Readonly<Vec3>[],
  sets: readonly (readonly number[])[],
  given: readonly Link[],
  box: Box | null,
): Link[] {
  const pieces = new DisjointSets(points.length);
  const root = (point: number): number => pieces.root(point);
  const apart = (a: number, b: number): number => norm(minimumImage(box, subtract(points[a], points[b])));
  for (const [a, b] of given) pieces.join(a, b);
  const links: Link[] = [];
  for (let set of sets) {
    const least = set.reduce((gap, point, k) => Math.min(gap, (k && apart(point, set[k - 1])) || Infinity), Infinity);
    for (let reach = 1.2 * least; set.some((point) => root(point) !== root(set[0])); reach *= 2) {
      const cells = new CellList(reach, box);
      const candidates: { link: Link; length: number }[] = [];
      for (const a of set) {
        for (const b of cells.near(points[a])) {
          if (root(a) === root(b)) continue;
          const length = apart(a, b);
          if (!(length > reach)) candidates.push({ link: [b, a], length });
        }
        cells.add(a, points[a]);
      }
      for (const { link } of candidates.sort((a, b) => a.length - b.length)) {
        if (pieces.join(link[1], link[0])) links.push(link);
      }
      // Of the points of a piece that lie close together, one stands for the rest in the wider rounds.
      const kept = new CellList(reach / 2, box);
      set = set.filter((a) => {
        if (kept.at(points[a]).some((b) => root(a) === root(b))) return false;
        kept.add(a, points[a]);
        return true;
      });
    }
  }
  return links;
}
