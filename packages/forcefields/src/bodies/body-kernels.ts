import { range, shuffle, Sums, Triple, type Code, type Formals, type Int, type Pointer, type Team } from "@rb/simd";
import type { Value } from "@rb/simd";
import { Piece } from "./pieces.js";

/**
 * The kernels over pieces all take: the records, the table, the queues' sums, the bodies' positions, one more array of
 * the bodies, the sites' positions and forces, a force and a torque for each piece, and a number.
 */
const PARAMETERS = ["i32[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64"] as const;
type Write = (code: Code, ...formals: Formals<typeof PARAMETERS>) => void;

export type BodyKernels = ReturnType<typeof bodyKernels>;

export function bodyKernels(team: Team) {
  const overPieces = (key: string, write: Write) => team.kernel({ parameters: PARAMETERS, key }, write);
  return {
    place: overPieces("place sites", place),
    moments: overPieces("moments of forces", moments),
    gather: overPieces("gather forces", gather),
    accelerate: team.kernel({ parameters: ACCELERATE, key: "take acceleration", grain: 2048 }, takeAcceleration),
  };
}

/** Zero if no coordinate is NaN or beyond `farthest`. */
export function strayed(coordinates: Value<"f64">, farthest: Value<"f64">): Value<"f64"> {
  return coordinates.abs().le(farthest).select(coordinates.like(0), 1);
}

const triple = (array: Pointer<"f64">, index: Int): Pointer<"f64"> => array.at(index.mul(3));
const read = (place: Pointer<"f64">): Triple<"f64"> => Triple.gather([place]);

/** Places the sites, zeroes all forces, and counts the coordinates that have strayed. */
const place: Write = (code, records, table, sums, position, orientation, sites, siteForce, force, torque, farthest) => {
  const zero = code.zero("f64", 3);
  const strays = code.variable(zero);
  const put = (site: Int, at: Value<"f64">): void => {
    sites.bytesOn(site).store(at);
    siteForce.bytesOn(site).store(zero);
    strays.accumulate(strayed(at, farthest));
  };
  code.for(code.first, code.end, 1, (index) => {
    const piece = new Piece(code, records, table, index);
    const centre = triple(position, piece.body).load(3);
    for (const array of [force, torque]) triple(array, index).store(zero);
    piece.ifAtom(
      () => put(piece.site, centre),
      () => {
        const turn = piece.rotation(orientation);
        piece.eachSite((site, offset) => put(site, centre.add(turn(offset))));
      },
    );
  });
  Sums.own(code, sums).accumulate(strays.get().sum());
};

/** Sums (x - R)[a] f[b], where R is the centre of mass of the molecule that f acts on at x. */
const moments: Write = (code, records, table, sums, position, mass, sites, siteForce, force) => {
  const zero = code.zero("f64", 3);
  const [centre, ...rows] = range(4).map(() => code.variable(zero));
  const molecule = code.variable(code.constant("i32", -1));
  const add = (at: Pointer<"f64">, pull: Pointer<"f64">): void => {
    const [arm, f] = [at.load(3).sub(centre.get()), pull.load(3)];
    rows.forEach((row, a) => row.accumulate(shuffle([arm], [a, a, a]).mul(f)));
  };
  code.for(code.first, code.end, 1, (index) => {
    const piece = new Piece(code, records, table, index);
    const first = piece.field("firstBody");
    code.if(first.ne(molecule.get()), () => {
      const origin = triple(position, first).load(3);
      const [moment, total] = [zero, mass.at(first).broadcast(3)].map((start) => code.variable(start));
      code.for(first.add(1), piece.field("endBody"), 1, (body) => {
        const own = mass.at(body).broadcast(3);
        moment.accumulate(triple(position, body).load(3).sub(origin).mul(own));
        total.accumulate(own);
      });
      centre.set(origin.add(moment.get().div(total.get())));
      molecule.set(first);
    });
    add(triple(position, piece.body), triple(force, index));
    const addSite = (site: Int): void => add(sites.bytesOn(site), siteForce.bytesOn(site));
    piece.ifAtom(
      () => addSite(piece.site),
      () => piece.eachSite(addSite),
    );
  });
  rows.forEach((row, a) =>
    Sums.own(code, sums)
      .at(3 * a)
      .accumulate(row.get()),
  );
};

/** Adds the forces on each piece's sites, and their torques about the body's centre. Sums the net force. */
const gather: Write = (code, records, table, sums, position, _, sites, siteForce, force, torque) => {
  const zero = code.zero("f64", 3);
  const net = code.variable(zero);
  code.for(code.first, code.end, 1, (index) => {
    const piece = new Piece(code, records, table, index);
    const total = code.variable(triple(force, index).load(3));
    piece.ifAtom(
      () => total.accumulate(siteForce.bytesOn(piece.site).load(3)),
      () => {
        const centre = read(triple(position, piece.body));
        const turning = read(triple(torque, index)).parts.map((part) => code.variable(part));
        piece.eachSite((site) => {
          const moment = read(sites.bytesOn(site))
            .sub(centre)
            .cross(read(siteForce.bytesOn(site)));
          turning.forEach((sum, a) => sum.accumulate(moment.parts[a]));
          total.accumulate(siteForce.bytesOn(site).load(3));
        });
        new Triple(turning.map((sum) => sum.get())).scatter([triple(torque, index)]);
      },
    );
    triple(force, index).store(total.get());
    net.accumulate(total.get());
  });
  Sums.own(code, sums).accumulate(net.get());
};

const ACCELERATE = ["f64[]", "f64[]", "f64[]", "f64[]", "i32"] as const;

/** Takes the same acceleration from every body. A plane takes up whatever would lift or tilt one. */
function takeAcceleration(code: Code, ...[force, torque, mass, common, dimensions]: Formals<typeof ACCELERATE>): void {
  const acceleration = common.load(3);
  code.for(code.first, code.end, 1, (body) => {
    const own = triple(force, body);
    own.store(own.load(3).sub(acceleration.mul(mass.at(body).broadcast(3))));
    code.if(dimensions.eq(2), () => {
      own.at(2).store(0);
      triple(torque, body).store(code.zero("f64", 2));
    });
  });
}
