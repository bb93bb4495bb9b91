/** Drops the keys whose value is undefined, so that a frame lists only what its file holds. */
export function withoutAbsent<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
