import { join, range, shuffle, sumOf, type Int, type Team, type Value } from "@rb/simd";
import { imagesAt, wrappedCell } from "./header.js";

/**
 * A frame is these `f64`, in threes: the cell vectors; the columns of the dual vectors; how far from the box's centre
 * copies are wanted, in boxes; and the cells in a unit of length.
 */
export const FRAME = { vectors: 0, duals: 9, edges: 18, perCell: 21, length: 24 } as const;

/**
 * Either pass of a counting sort of some groups and their periodic copies, by zone and cell. The first counts the images
 * of each cell, and the second puts them in place. A vector here is three numbers of one group.
 */
export function sortKernel(team: Team) {
  const parameters = ["i32[]", "f64[]", "f64[]", "i32", "i32"] as const;
  return team.kernel(
    { parameters, grain: Infinity, key: "sort images" },
    (code, header, centres, frame, zones, pass) => {
      const own = imagesAt(header, code.queue);
      const [nx, ny, nz] = own.cellCounts;
      const [vectors, duals] = [FRAME.vectors, FRAME.duals].map((first) =>
        range(3).map((k) => frame.at(first + 3 * k).load(3)),
      );
      const [edges, perCell] = [FRAME.edges, FRAME.perCell].map((first) => frame.at(first).load(3));
      const isCounting = pass.eq(0);
      const cellEnds = own.cellStart.at(2);
      const cellCount = zones.mul(nx).mul(ny).mul(nz);
      code.if(isCounting, () => code.for(0, cellCount.add(2), 1, (cell) => own.cellStart.at(cell).store(0)));

      code.for(code.first, code.end, 1, (group) => {
        const centre = centres.at(group.mul(3)).load(3);
        const ahead = sumOf(duals.map((column, axis) => column.mul(centre.lane(axis))));
        // Later kernels rely on an image in the box for each group, so the shifts must not overflow.
        const behind = ahead.where(ahead.abs().lt(2 ** 30)).neg();
        const home = behind.add(0.5).floor();
        const [least, most] = [edges.sub(behind).floor().neg().min(home), behind.add(edges).floor()];

        function enter(shift: Value<"f64">, zone: Int): void {
          const point = centre.add(sumOf(vectors.map((vector, k) => vector.mul(shuffle([shift], [k, k, k])))));
          const place = wrappedCell(point.mul(perCell).floor(), join(own.cellCounts));
          const cell = zone.mul(nz).add(place.lane(2)).mul(ny).add(place.lane(1)).mul(nx).add(place.lane(0));
          const count = (): void => cellEnds.at(cell).accumulate(code.constant("i32", 1));
          code.if(isCounting, count, () => {
            const image = own.cellStart.at(1).at(cell).load();
            own.cellStart.at(1).at(cell).store(image.add(1));
            own.image(image).store(join([shift.to("i32"), group]));
            own.points.forEach((plane, axis) => plane.at(image).store(point.lane(axis)));
            own.serials.at(image).store(own.serial.at(group).load());
            code.if(zone.eq(0), () => own.home.at(group).store(image));
          });
        }

        function enterCopies(): void {
          const [first, last] = [least, most].map((bound) => bound.sub(home).to("i32"));
          const along = (k: number, body: (count: Int) => void): void =>
            code.for(first.lane(k), last.lane(k).add(1), 1, body);
          along(2, (c) =>
            along(1, (b) =>
              along(0, (a) => {
                const direction = c.ne(0).select(c, b.ne(0).select(b, a));
                const zone = direction.ne(0).count().add(direction.lt(0).count());
                code.if(zone.lt(zones), () => enter(home.add(join([a, b, c]).to("f64")), zone));
              }),
            ),
          );
        }

        // Most groups have no copies, and the loops would cost them more than the rest.
        code.if(least.eq(most).all(), () => enter(home, code.zero("i32")), enterCopies);
      });
      code.if(isCounting, () =>
        code.for(0, cellCount, 1, (cell) => cellEnds.at(cell).accumulate(cellEnds.at(cell).at(-1).load())),
      );
    },
  );
}
