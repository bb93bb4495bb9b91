import type { System } from "@rb/core";
import { gather, join, range, Triple, type Code, type Int, type Pointer, type Team, type Value } from "@rb/simd";

/** A larger body is cut up, so that threads can share it. */
const MOST_SITES = 256;
/** Fewer sites are not worth a job of their own. */
const FEWEST_SITES_PER_JOB = 1024;
const SITE_BYTES = 24;
/** A record's fields. `site` and the range of the table are in bytes, and the last two are the molecule's bodies. */
const RECORD = { body: 0, site: 1, start: 2, end: 3, firstBody: 4, endBody: 5, length: 6 } as const;
/** An entry of the table is a vector, and how many bytes its site is after the record's. */
const ENTRY_LENGTH = 4;

export interface PieceList {
  readonly records: Int32Array;
  /** Where each queue's pieces start, and where the last one's end. */
  readonly cuts: readonly number[];
}

/** The sites of all bodies, each with a vector in its body's frame. The molecules of a type share their entries. */
export interface Pieces {
  readonly table: Float64Array;
  /** The first piece of each body. */
  readonly heads: PieceList;
  /** The further ones of large bodies. */
  readonly tails: PieceList;
}

/** @param vectorsOf Three numbers for each site of a type. */
export function cutIntoPieces(
  team: Team,
  { molecules, bodies, sites }: System,
  vectorsOf: (type: number) => Float64Array,
): Pieces {
  const { type, firstBody, firstSite } = molecules;
  const examples = new Map<number, number>();
  type.forEach((t, m) => examples.has(t) || examples.set(t, m));
  const entries = [...examples.values()].reduce((sum, m) => sum + firstSite[m + 1] - firstSite[m], 0);
  const table = team.allocate(Float64Array, ENTRY_LENGTH * entries);
  const words = new Int32Array(table.buffer, table.byteOffset, 2 * table.length);
  /** For each body of each type: a site of the molecule, and its range of entries. */
  const spans: { site: number; start: number; end: number }[][] = [];
  let filled = 0;
  for (const [t, m] of examples) {
    const vectors = vectorsOf(t);
    const members = range(firstBody[m + 1] - firstBody[m]).map((): number[] => []);
    sites.body.subarray(firstSite[m], firstSite[m + 1]).forEach((i, s) => members[i - firstBody[m]].push(s));
    spans[t] = members.map((own) => {
      const start = filled;
      const isAtom = own.length === 1 && !vectors[3 * own[0]] && !vectors[3 * own[0] + 1] && !vectors[3 * own[0] + 2];
      for (const s of isAtom ? [] : own) {
        for (let a = 0; a < 3; a++) table[ENTRY_LENGTH * filled + a] = vectors[3 * s + a];
        words[2 * (ENTRY_LENGTH * filled++ + 3)] = SITE_BYTES * (s - own[0]);
      }
      return { site: own[0], start, end: filled };
    });
  }

  const heads = team.allocate(Int32Array, RECORD.length * bodies.count);
  const tails: number[] = [];
  for (let i = 0; i < bodies.count; i++) {
    const m = bodies.molecule[i];
    const { site, start, end } = spans[type[m]][i - firstBody[m]];
    for (let first = start; first === start || first < end; first += MOST_SITES) {
      const records = first === start ? heads : tails;
      const at = first === start ? RECORD.length * i : tails.length;
      records[at + RECORD.body] = i;
      records[at + RECORD.site] = SITE_BYTES * (firstSite[m] + site);
      records[at + RECORD.start] = 8 * ENTRY_LENGTH * first;
      records[at + RECORD.end] = 8 * ENTRY_LENGTH * Math.min(end, first + MOST_SITES);
      records[at + RECORD.firstBody] = firstBody[m];
      records[at + RECORD.endBody] = firstBody[m + 1];
    }
  }
  return { table, heads: shareOut(heads, team), tails: shareOut(team.store(Int32Array, tails), team) };
}

/** Gives each queue about as many sites. */
function shareOut(records: Int32Array, { queues }: Team): PieceList {
  const count = records.length / RECORD.length;
  const cost = (k: number): number =>
    1 + (records[RECORD.length * k + RECORD.end] - records[RECORD.length * k + RECORD.start]) / (8 * ENTRY_LENGTH);
  let total = 0;
  for (let k = 0; k < count; k++) total += cost(k);
  const share = Math.max(FEWEST_SITES_PER_JOB, total / queues);
  const cuts: number[] = [];
  for (let k = 0, done = 0; k < count; done += cost(k++)) if (done >= share * cuts.length) cuts.push(k);
  return { records, cuts: [...cuts, count] };
}

/** The body that each piece of a list belongs to. */
export function bodiesOf({ records }: PieceList): Int32Array {
  return records.filter((_, k) => k % RECORD.length === RECORD.body);
}

/** A piece, as a kernel sees it. */
export class Piece {
  private readonly record: Pointer<"i32">;
  readonly body: Int;
  /** In an array with three numbers a site, the bytes before its first. */
  readonly site: Int;

  constructor(
    private readonly code: Code,
    records: Pointer<"i32">,
    private readonly table: Pointer<"f64">,
    index: Int,
  ) {
    this.record = records.at(index.mul(RECORD.length));
    [this.body, this.site] = [this.field("body"), this.field("site")];
  }

  field(name: keyof typeof RECORD): Int {
    return this.record.at(RECORD[name]).load();
  }

  /** An atom is one site whose vector is zero. It has no entry, so `eachSite` passes it by. */
  ifAtom(then: () => void, otherwise: () => void): void {
    this.code.if(this.field("start").eq(this.field("end")), then, otherwise);
  }

  /** `visit` is given the bytes before the site, and its vector. */
  eachSite(visit: (site: Int, vector: Pointer<"f64">) => void): void {
    const [start, end] = [this.table.bytesOn(this.field("start")), this.table.bytesOn(this.field("end"))];
    this.code.walk(start, end, ENTRY_LENGTH, (entry) => visit(this.site.add(entry.at(3).as("i32").load()), entry));
  }

  /** A function that turns a vector of the body's frame into the lab's, to the same bits as `placeSites`. */
  rotation(orientation: Pointer<"f64">): (vector: Pointer<"f64">) => Value<"f64"> {
    const [w, ...q] = gather([orientation.at(this.body.mul(4))], 4);
    return (vector) => {
      const d = Triple.gather([vector]);
      const t = new Triple(q).cross(d).parts.map((part) => part.add(part));
      const turned = d.parts.map((part, a) => {
        const [b, c] = [(a + 1) % 3, (a + 2) % 3];
        return part.add(w.mul(t[a])).add(q[b].mul(t[c])).sub(q[c].mul(t[b]));
      });
      return join(turned);
    };
  }
}
