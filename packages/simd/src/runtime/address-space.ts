import { MemoryError } from "./memory.js";

// Clusters limit a job's address space (`ulimit -v`), of which V8 reserves far more than it uses.

const MIB = 2 ** 20;
/** What Node reserves for each WebAssembly memory, however small, unless it is told to check bounds instead. */
export const GUARDED_BYTES = 10_240 * MIB;
/** With this, Node checks the bounds of WebAssembly memories, and reserves no more than they can hold. */
export const UNGUARDED_FLAG = "--disable-wasm-trap-handler";
/** For a worker's compiled JavaScript, V8 would reserve 512 MiB, and end the process if that failed. */
export const SMALL_WORKER = { codeRangeSizeMb: 48 };
/** What such a worker reserves as it starts: that, its stack, its heap and an arena of malloc. */
export const WORKER_BYTES = 192 * MIB;

const node = (
  globalThis as { process?: Partial<Pick<NodeJS.Process, "constrainedMemory" | "getBuiltinModule" | "platform">> }
).process;

/** A number from one of Linux's tables about this process. */
function lookUp(table: string, pattern: RegExp): number | undefined {
  const fs = node?.platform === "linux" ? node.getBuiltinModule?.("node:fs") : undefined;
  const path = `/proc/self/${table}`;
  const found = fs?.existsSync(path) ? pattern.exec(fs.readFileSync(path, "utf8")) : null;
  return found ? Number(found[1]) : undefined;
}

let limit: number | undefined;

/** In bytes. It is infinite where there is none. */
export function addressLimit(): number {
  return (limit ??= lookUp("limits", /^Max address space +(\d+)/m) ?? Infinity);
}

/** Whether `ulimit -v` has room for so many WebAssembly memories. If not, Node should start with `UNGUARDED_FLAG`. */
export function hasRoomForMemories(count: number): boolean {
  return addressLimit() >= count * GUARDED_BYTES;
}

/** The bytes that this process can still reserve. */
export function freeAddressSpace(): number {
  if (addressLimit() === Infinity) return Infinity;
  return addressLimit() - 1024 * (lookUp("status", /^VmSize:\s+(\d+)/m) ?? 0);
}

/** The limit on the address space leaves no room for what kernels need. */
export class AddressSpaceError extends MemoryError {
  constructor(cure: string) {
    const reason = `The limit on the address space (ulimit -v ${addressLimit() / 1024}) leaves too little memory for the kernels.`;
    super(reason, cure);
  }
}

/** In bytes: the memory of the machine or of the process's control group, and V8's heap. Infinite where unknown. */
export function memoryLimits(): { machine: number; heap: number; heapInUse: number } {
  const installed = node?.getBuiltinModule?.("node:os").totalmem() ?? Infinity;
  const heap = node?.getBuiltinModule?.("node:v8").getHeapStatistics();
  return {
    machine: Math.min(installed, node?.constrainedMemory?.() || Infinity),
    heap: heap?.heap_size_limit ?? Infinity,
    heapInUse: heap?.used_heap_size ?? 0,
  };
}
