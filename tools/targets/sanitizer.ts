import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Arena } from "@rb/simd";
import { build, type Variant } from "./variant.js";

/** More than a stray by a few records can jump. */
const GAP_BYTES = 4096;

/** An addon whose export poisons the bytes of an array. */
const POISON = `typedef void *P;
int napi_get_cb_info(P, P, P, P, P, P), napi_get_typedarray_info(P, P, P, P, P, P, P);
int napi_create_function(P, P, long, P, P, P);
void __asan_poison_memory_region(P, long);
static P poison(P env, P info) {
  long count = 1, length;
  P given, start;
  napi_get_cb_info(env, info, &count, &given, 0, 0);
  napi_get_typedarray_info(env, given, 0, &length, &start, 0, 0);
  __asan_poison_memory_region(start, length);
  return 0;
}
P napi_register_module_v1(P env, P exports) {
  napi_create_function(env, "poison", 6, poison, 0, &exports);
  return exports;
}`;

/** The poison would outlast a memory, and fall on whatever took its place. */
const memories = new Set<WebAssembly.Memory>();
let reported = 0;

/** From now on, every array of an arena is followed by poison, from its very last byte. */
export function poisonGaps({ folder }: Variant): void {
  // The sanitizer is in this process by now, and would only slow the compilers.
  delete process.env.LD_PRELOAD;
  const addon = { exports: {} as (bytes: Uint8Array) => void };
  process.dlopen(addon, build(folder, ["gcc", "-shared", "-fPIC", "-nostdlib"], POISON));
  const plain = Object.getOwnPropertyDescriptor(Arena.prototype, "allocate")?.value as Arena["allocate"];
  Arena.prototype.allocate = function <View>(this: Arena, ...[type, length]: Parameters<typeof plain<View>>): View {
    const bytes = length * type.BYTES_PER_ELEMENT;
    const room = (plain<Uint8Array>).call(this, Uint8Array, bytes + GAP_BYTES - (bytes % 64));
    addon.exports(room.subarray(bytes));
    memories.add(this.memory);
    return new type(room.buffer, room.byteOffset, length);
  };
}

/** What the sanitizer has found in this process since the last call. */
export function takeReports({ folder }: Variant): string {
  const path = join(folder, `reports.${process.pid}`);
  const fresh = existsSync(path) ? readFileSync(path, "utf8").slice(reported) : "";
  reported += fresh.length;
  return fresh;
}
