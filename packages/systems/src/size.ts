import { InputError, type MoleculeType, type Problem } from "@rb/core";
import type { Source } from "@rb/io";
import { memoryLimits } from "@rb/simd";

// V8 ends a process whose heap is full, and the system kills one that fills the machine. Neither can be caught, so a
// system is sized before it is built. The figures are bytes, measured on liquids at their usual cut-offs.

const MOST_SITES = 20_000_000;
const KERNELS_LIMIT = 2 ** 32;
/** Node and rb themselves. The heap's limit counts the room for short-lived objects too. */
const AT_REST = { machine: 100e6, heap: 70e6 };
/** Sites that interact are listed in groups of up to `GROUP`. The kernels' share is the least that they take. */
const RUNNING = {
  machine: { body: 550, site: 150, group: 550, constraint: 900 },
  kernels: { body: 300, site: 48, group: 800, constraint: 0 },
};
const GROUP = 8;
/** The objects of set-up, by how the molecules come about. */
const HEAP = {
  copied: { body: 20, site: 0, group: 0, constraint: 450 },
  placed: { body: 500, site: 0, group: 0, constraint: 450 },
  read: { body: 500, site: 130, group: 0, constraint: 450 },
  packed: { body: 1300, site: 0, group: 0, constraint: 900 },
};
/** Of the heap, for each byte of a topology. */
const TOPOLOGY_GROWTH = 50;
/** Shares of the heap. Fitting molecules to atoms takes as much again as reading them. A short file is never the cause. */
const FULL = { inUse: 0.75, read: 0.1 };

export type Census = readonly { readonly type: MoleculeType; readonly count: number }[];

export function census(molecules: Iterable<MoleculeType>, copies = 1): Census {
  const counts = new Map<MoleculeType, number>();
  for (const type of molecules) counts.set(type, (counts.get(type) ?? 0) + copies);
  return [...counts].map(([type, count]) => ({ type, count }));
}

/** Refuses a system that would not fit into memory, before any of it is made. */
export function checkSize(molecules: Census, way: keyof typeof HEAP, most = MOST_SITES, limits = memoryLimits()): void {
  const total = (of: (type: MoleculeType) => number): number =>
    molecules.reduce((sum, { type, count }) => sum + count * of(type), 0);
  const sites = total((type) => type.sites.length);
  if (sites > most) throw new InputError({ reason: `This makes ${sites} sites.`, cure: `Make at most ${most}.` });
  const bodies = total((type) => type.bodies.length);
  const groups = total((type) => Math.ceil(type.sites.filter(interacts).length / GROUP));
  const constraints = total((type) => type.constraints.length + (type.virtualSites?.length ?? 0));
  const bytes = (each: typeof HEAP.copied): number =>
    each.body * bodies + each.site * sites + each.group * groups + each.constraint * constraints;
  const [kernels, machine, heap] = [RUNNING.kernels, RUNNING.machine, HEAP[way]].map(bytes);
  const refuse = (need: number, have: string, cure: string): InputError =>
    new InputError({ reason: `These ${sites} sites need about ${inGiB(need)}, and ${have}.`, cure });
  const fewer = (share: number): string => `Use at most about ${roundedDown(share * sites)} sites`;
  if (AT_REST.machine + machine > limits.machine && limits.machine / machine < KERNELS_LIMIT / kernels) {
    const cure = `${fewer(Math.max(0, limits.machine - AT_REST.machine) / machine)}, or more memory.`;
    throw refuse(AT_REST.machine + machine, `this machine or job has ${inGiB(limits.machine)} of memory`, cure);
  }
  if (kernels > KERNELS_LIMIT) {
    throw refuse(kernels, "the kernels' memory is limited to 4 GiB", `${fewer(KERNELS_LIMIT / kernels)}.`);
  }
  if (AT_REST.heap + heap > limits.heap)
    throw new InputError(fullHeap(`Setting up these ${sites} sites`, heap, limits));
}

/** A structure file that is refused as soon as its atoms all but fill the heap. */
export function watchedStructure(source: Source): Source {
  let read = 0;
  return watched(source, (bytes) => {
    const limits = memoryLimits();
    const room = limits.heap - AT_REST.heap;
    const isFull = (read += bytes) > FULL.read * room && limits.heapInUse > FULL.inUse * room;
    return isFull ? fullHeap("Reading this file", limits.heap, limits) : undefined;
  });
}

/** Opens the files of a topology, which is refused as soon as it is seen to be too long for the heap. */
export function watchedTopology(open: (path: string) => Source, limits = memoryLimits()): typeof open {
  let need = 0;
  const count = (bytes: number): Problem | undefined =>
    AT_REST.heap + (need += TOPOLOGY_GROWTH * bytes) > limits.heap
      ? fullHeap("This topology", need, limits)
      : undefined;
  return (path) => watched(open(path), count);
}

function watched(source: Source, problemAfter: (bytes: number) => Problem | undefined): Source {
  return {
    name: source.name,
    async open() {
      const file = await source.open();
      return {
        size: file.size,
        close: () => file.close(),
        async read(offset, length) {
          const bytes = await file.read(offset, length);
          const problem = problemAfter(bytes.length);
          if (problem) throw new InputError({ ...problem, location: { file: source.name } });
          return bytes;
        },
      };
    },
  };
}

function fullHeap(subject: string, need: number, { heap }: { heap: number }): Problem {
  const megabytes = 512 * Math.ceil((2 * need) / 2 ** 29);
  return {
    reason: `${subject} needs more than the ${inGiB(heap)} of memory that Node allows its heap.`,
    cure: `Use a smaller system, or allow more, like NODE_OPTIONS=--max-old-space-size=${megabytes}.`,
  };
}

function interacts({ epsilon, charge, dipole }: MoleculeType["sites"][number]): boolean {
  return Boolean(epsilon || charge || dipole);
}

function inGiB(bytes: number): string {
  return `${Number((bytes / 2 ** 30).toPrecision(2))} GiB`;
}

/** To one digit. */
function roundedDown(count: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(count)));
  return unit * Math.floor(count / unit);
}
