import { gather, lower, range, sumOf, Sums, Triple, type Int, type Team, type Value } from "@rb/simd";
import { ENTRY, MOST_NEIGHBOURS, type SiteList } from "../neighbours/site-list.js";
import type { TripletFormula } from "./triplet-formula.js";
import { ACTIVE, type TripletTable } from "./triplet-table.js";

/** The virial is symmetric. Its sums follow that of the energy. */
export const VIRIAL = [0, 1, 2].flatMap((a) => range(a + 1).map((b) => [a, b]));
const SITES_PER_JOB = 64;
/** A plane of the scratch has a number for each neighbour of one site, and room for the widest vector after them. */
const PLANE_LENGTH = MOST_NEIGHBOURS + 8;
/**
 * The first plane of each quantity. `arm` is a neighbour's separation and later its direction. As the first and the
 * second of a triplet it collects four sums: of ∂U/∂r, and of ∂U/∂cos times the other one's direction.
 */
const PLANE = { site: 0, entry: 1, arm: 2, asFirst: 5, asSecond: 9, radial: 13 };
/** So that the root of a squared distance within the cut-off never rounds up to the cut-off. */
const INSIDE = 1 - 8 * Number.EPSILON;

/** Sums the triplets about some sites, in double precision. Each queue has its own forces, which `collect` adds up. */
export function tripletKernels(team: Team, list: SiteList, cutoff: number, table: TripletTable, of: TripletFormula) {
  const { columns, classCount } = table;
  const scratchLength = (PLANE.radial + of.radial.length) * PLANE_LENGTH;
  const scratch = team.allocate(Float64Array, team.queues * scratchLength);
  const forces = team.allocate(Float64Array, team.queues * list.position.length);
  const sums = new Sums(team, 1 + VIRIAL.length);
  const [siteClass, values] = [team.store(Int32Array, table.siteClass), team.store(Float64Array, table.values)];

  const sum = team.kernel({ parameters: ["i32[]", "i32"], grain: SITES_PER_JOB }, (code, entries, length) => {
    const lanes = code.lanes("f64");
    const [position, start, vectors] = [code.array(list.position), code.array(list.start), code.array(list.vectors)];
    const force = code.array(forces).at(code.queue.mul(length));
    const own = code.array(scratch).at(code.queue.mul(scratchLength));
    const plane = (number: number, k: Int) => own.at(k).at(number * PLANE_LENGTH);
    const armAt = (k: Int) => new Triple(range(3).map((axis) => plane(PLANE.arm + axis, k).load(lanes)));
    const placesFrom = (k: Int) => code.constant("f64", range(lanes)).add(k.to("f64"));
    const classOf = (site: Int): Int => code.array(siteClass).at(site).load();
    const totals = range(1 + VIRIAL.length).map(() => code.variable(code.zero("f64", lanes)));

    /** Copies those within the cut-off to the scratch, and returns their number. */
    function findNeighbours(centre: Int): Int {
      const count = code.variable(code.zero("i32"));
      const here = new Triple(range(3).map((axis) => position.at(centre.mul(3)).at(axis).broadcast(lanes)));
      const cell = range(3).map((n) => new Triple(range(3).map((axis) => vectors.at(3 * n + axis).broadcast(lanes))));
      const rowEnd = start.at(centre).at(1).load();
      code.for(start.at(centre).load(), rowEnd, lanes, (index) => {
        const own = range(lanes).map((lane) => entries.at(index.mul(ENTRY.length)).at(lane * ENTRY.length));
        const sites = own.map((entry) => entry.at(ENTRY.site).load());
        const arm = gather(own, 3).reduce(
          (sum, shift, n) => sum.add(cell[n].scale(shift.to("f64"))),
          Triple.gather(sites.map((site) => position.at(site.mul(3)))).sub(here),
        );
        const squared = arm.dot(arm);
        sites.forEach((site, lane) => {
          const k = count.get();
          arm.parts.forEach((part, axis) => plane(PLANE.arm + axis, k).store(part.lane(lane)));
          plane(PLANE.site, k).as("i32").store(site);
          if (columns.length > 0) plane(PLANE.entry, k).as("i32").store(classOf(site).mul(columns.length));
          const isNear = squared.lane(lane).lt(INSIDE * cutoff ** 2);
          count.set(k.add(isNear.and(index.add(lane).lt(rowEnd)).count()));
        });
      });
      // Idle lanes get a direction that is finite, and an entry within the table.
      const end = count.get();
      range(3).forEach((axis) => plane(PLANE.arm + axis, end).store(code.constant("f64", cutoff / 2).splat(lanes)));
      plane(PLANE.entry, end).store(code.zero("f64", lanes));
      return end;
    }

    function prepare(k: Int): void {
      const arm = armAt(k);
      const r = arm.dot(arm).sqrt();
      arm.scale(r.inverse()).parts.forEach((part, axis) => plane(PLANE.arm + axis, k).store(part));
      lower(of.radial, { r }).forEach((value, n) => plane(PLANE.radial + n, k).store(value));
      range(8).forEach((n) => plane(PLANE.asFirst + n, k).store(code.zero("f64", lanes)));
    }

    /** The triplets of one neighbour with all later ones. */
    function addTriplets(centre: Int, first: Int, count: Int): void {
      const named = (side: number, read: (number: number) => Value<"f64">) =>
        of.radial.map((_, n) => [`${n % 2 ? "slope" : "value"}${n >> 1}_${side}`, read(PLANE.radial + n)] as const);
      const ofFirst = named(1, (number) => plane(number, first).broadcast(lanes));
      const u = new Triple(range(3).map((axis) => plane(PLANE.arm + axis, first).broadcast(lanes)));
      const asFirst = range(4).map(() => code.variable(code.zero("f64", lanes)));
      const [after, before] = [first, count].map((bound) => bound.to("f64").splat(lanes));
      const entryOf = (k: Int): Int => plane(PLANE.entry, k).as("i32").load();
      const lookUp = (k: Int): Value<"f64">[] => {
        const row = classOf(centre)
          .mul(classCount * columns.length)
          .add(entryOf(first))
          .mul(classCount);
        const places = range(lanes).map((lane) => code.array(values).at(row.add(entryOf(k.add(lane)))));
        return columns.map(
          (_, n) =>
            gather(
              places.map((place) => place.at(n)),
              1,
            )[0],
        );
      };
      // Vectors start at multiples of their length, so that each load of a sum meets one whole store.
      code.for(first.add(1).and(-lanes), count, lanes, (k) => {
        const v = armAt(k);
        const parameters = columns.length > 0 ? lookUp(k) : [];
        let isLive = placesFrom(k).gt(after).and(placesFrom(k).lt(before));
        if (columns.includes(ACTIVE)) isLive = isLive.and(parameters[columns.indexOf(ACTIVE)].gt(0));
        const inputs = Object.fromEntries([
          ...ofFirst,
          ...named(2, (number) => plane(number, k).load(lanes)),
          ...parameters.map((value, n) => [`column${n}`, value] as const),
        ]);
        const cos = u.dot(v).min(1).max(-1);
        const [energy, byFirst, bySecond, byCos] = lower(of.results, { ...inputs, cos }).map((x) => x.where(isLive));
        totals[0].accumulate(energy);
        [byFirst, ...v.scale(byCos).parts].forEach((term, n) => asFirst[n].accumulate(term));
        [bySecond, ...u.scale(byCos).parts].forEach((term, n) => plane(PLANE.asSecond + n, k).accumulate(term));
      });
      asFirst.forEach((each, n) => plane(PLANE.asFirst + n, first).store(each.get().sum()));
    }

    /** Puts the energy's gradient in the place of each direction. */
    function findGradients(k: Int, count: Int): void {
      const both = (n: number) =>
        plane(PLANE.asFirst + n, k)
          .load(lanes)
          .add(plane(PLANE.asSecond + n, k).load(lanes));
      const [u, r, turning] = [armAt(k), plane(PLANE.radial, k).load(lanes), new Triple([1, 2, 3].map(both))];
      const across = turning.sub(u.scale(turning.dot(u))).scale(r.inverse());
      const isLive = placesFrom(k).lt(count.to("f64"));
      const gradient = across.add(u.scale(both(0))).map((part) => part.where(isLive));
      VIRIAL.forEach(([a, b], n) => totals[1 + n].accumulate(u.parts[a].mul(r).mul(gradient.parts[b])));
      gradient.parts.forEach((part, axis) => plane(PLANE.arm + axis, k).store(part));
    }

    code.for(code.first, code.end, 1, (centre) => {
      const count = findNeighbours(centre);
      code.if(count.gt(1), () => {
        code.for(0, count, lanes, prepare);
        code.for(0, count.sub(1), 1, (first) => addTriplets(centre, first, count));
        code.for(0, count, lanes, (k) => findGradients(k, count));
        const onCentre = range(3).map(() => code.variable(code.zero("f64")));
        code.for(0, count, 1, (k) => {
          const onSite = force.at(plane(PLANE.site, k).as("i32").load().mul(3));
          onCentre.forEach((total, axis) => {
            const part = plane(PLANE.arm + axis, k).load();
            total.accumulate(part);
            onSite.at(axis).accumulate(part.neg());
          });
        });
        onCentre.forEach((total, axis) => force.at(centre.mul(3)).at(axis).accumulate(total.get()));
      });
    });
    totals.forEach((total, n) => Sums.own(code, code.array(sums.byQueue)).at(n).accumulate(total.get().sum()));
  });

  const collect = team.kernel({ parameters: ["f64[]", "i32"], grain: 4096 }, (code, siteForce, length) =>
    code.eachItem(code.lanes("f64"), (items) => {
      const places = range(team.queues).map((queue) => code.array(forces).at(length.mul(queue).add(items[0])));
      siteForce.at(items[0]).accumulate(sumOf(places.map((place) => place.load(items.length))));
      for (const place of places) place.store(code.zero("f64", items.length));
    }),
  );
  return { sum, collect, sums };
}
