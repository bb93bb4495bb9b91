/** Union–find on the numbers below `count`, with path halving. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(count: number) {
    this.parent = new Int32Array(count).map((_, member) => member);
  }

  /** The member that stands for the set of this one. */
  root(member: number): number {
    const { parent } = this;
    while (parent[member] !== member) member = parent[member] = parent[parent[member]];
    return member;
  }

  /** Whether the two were in different sets. The root of `b` stands for their union. */
  join(a: number, b: number): boolean {
    const [first, second] = [this.root(a), this.root(b)];
    this.parent[first] = second;
    return first !== second;
  }
}
