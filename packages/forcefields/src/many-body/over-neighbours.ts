import { InputError, type DirectPart, type NeighbourPart, type Plan } from "@rb/core";
import { range } from "@rb/simd";
import { ENTRY, refuseReach, SiteList } from "../neighbours/site-list.js";
import { onTeam } from "../on-team.js";

/** A part with a loop of your own, whose `add` is also given each site's neighbours within the cut-off. */
export function overNeighbours(
  part: Omit<NeighbourPart, "kind">,
  { system, start }: Pick<Plan, "system" | "start">,
): DirectPart {
  const { name, cutoff } = part;
  const subject = `The part "${name}"`;
  const problem = refuseReach(subject, cutoff, start.box);
  if (problem) throw new InputError(problem);
  const { count } = system.sites;
  const isHalf = part.list === "half";

  const add = onTeam((team) => {
    const list = new SiteList(team, system, { subject, cutoff, members: range(count), joinsFixed: !isHalf });
    const withRoom = (room: number) => ({
      start: new Int32Array(count + 1),
      site: new Int32Array(room),
      separation: new Float64Array(3 * room),
      distance: new Float64Array(room),
    });
    let near = withRoom(0);
    return (at, out, want) => {
      list.update(at.sitePosition, at.box);
      const { entries, position, vectors } = list;
      if (near.site.length < list.start[count]) near = withRoom(Math.ceil(entries.length / ENTRY.length));
      let n = 0;
      for (let i = 0; i < count; i++) {
        for (let e = ENTRY.length * list.start[i]; e < ENTRY.length * list.start[i + 1]; e += ENTRY.length) {
          const j = entries[e + ENTRY.site];
          // Of a site's own images at ±shift, half a list has one.
          if (isHalf && (i - j || entries[e] || entries[e + 1] || entries[e + 2]) < 0) continue;
          let squared = 0;
          for (let a = 0; a < 3; a++) {
            const shift = entries[e] * vectors[a] + entries[e + 1] * vectors[3 + a] + entries[e + 2] * vectors[6 + a];
            const along = position[3 * j + a] - position[3 * i + a] + shift;
            near.separation[3 * n + a] = along;
            squared += along * along;
          }
          near.site[n] = j;
          near.distance[n] = Math.sqrt(squared);
          if (near.distance[n] < cutoff) n++;
        }
        near.start[i + 1] = n;
      }
      return part.add(at, out, want, near);
    };
  });
  return { kind: "direct", name, cutoff, add };
}
