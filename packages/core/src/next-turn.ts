/** Lets signals, messages and the screen through. In Node a timer would idle for a millisecond. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => (typeof setImmediate === "function" ? setImmediate(resolve) : setTimeout(resolve)));
}
