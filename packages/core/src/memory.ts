/** Where arrays are allocated. That of kernels is shared with their threads, and never freed. */
export interface Memory {
  /** A zeroed array. */
  allocate(type: Float64ArrayConstructor, length: number): Float64Array;
}

/** In a memory, or else on JavaScript's heap. */
export function zeros(length: number, memory?: Memory): Float64Array {
  return memory ? memory.allocate(Float64Array, length) : new Float64Array(length);
}
