import { freeAddressSpace } from "./address-space.js";

// V8 does not count shared memories when it decides to collect garbage, and a run makes little other garbage. So the
// arenas of earlier stages and simulations would pile up.

/** V8 starts a collection once plain buffers have grown by 64 MiB. One that is never written takes no real memory. */
const DECOY_BYTES = 72 * 2 ** 20;
/** Arenas that together took less are not worth a collection. */
const WORTHWHILE_BYTES = 32 * 2 ** 20;

let allocated = 0;

export function countAllocation(bytes: number): void {
  allocated += bytes;
}

/** For the start of an arena, which often replaces another. That one is let go only when the caller has ended its turn. */
export function collectEarlierArenas(): void {
  if (allocated < WORTHWHILE_BYTES) return;
  allocated = 0;
  promptCollection();
  setTimeout(promptCollection);
}

function promptCollection(): ArrayBuffer | undefined {
  return freeAddressSpace() > 4 * DECOY_BYTES ? new ArrayBuffer(DECOY_BYTES) : undefined;
}
