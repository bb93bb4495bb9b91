/** Keeps every `stride`-th item of a series from the first. The stride doubles whenever more would be kept than fit. */
export class Thinned<Item> {
  items: Item[] = [];
  stride = 1;
  /** How many have been offered. */
  count = 0;

  constructor(private readonly capacity: number) {}

  /** `make` is called only for an item that is kept. */
  offer(make: () => Item): void {
    if (this.count++ % this.stride !== 0) return;
    if (this.items.push(make()) <= Math.max(2, this.capacity)) return;
    this.items = this.items.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }
}
