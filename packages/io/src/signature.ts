/** The start of a file, as bytes and as lines of text. */
export interface Head {
  readonly bytes: Uint8Array;
  readonly lines: readonly string[];
}

/** How our files start where a format has room for a title. In md units, its numbers are in the format's usual ones. */
export function signature(reduced: boolean): string {
  return `Written by rb in ${reduced ? "reduced" : "md"} units`;
}

export function isSigned(title: string): boolean {
  return /\bWritten\sby\srb\b/.test(title);
}

/** Every format's title lies within its first 300 bytes. */
export function unitsInSignature({ lines }: Head): "md" | "reduced" | undefined {
  const found = /\brb\sin\s(md|reduced)\sunits\b/.exec(lines.join("\n").slice(0, 300))?.[1];
  return found === "md" || found === "reduced" ? found : undefined;
}
