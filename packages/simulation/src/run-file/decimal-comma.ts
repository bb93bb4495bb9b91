import type { Problem } from "@rb/core";
import { isNode, isSeq, type YAMLMap, type YAMLSeq } from "yaml";

/**
 * Between braces or brackets, YAML reads `0,9` as two items. Finds where that is likely not meant: before a key with no
 * value, or in a list whose other commas have a space after them.
 */
export function decimalCommaIn(
  node: YAMLMap | YAMLSeq,
  source: string,
): { problem: Problem; offset: number } | undefined {
  if (!node.flow) return undefined;
  const startOf = (item: unknown): number => (isNode(item) ? (item.range?.[0] ?? 0) : 0);
  const isSplit = (start = 0): boolean => start > 1 && /^\d,\d$/.test(source.slice(start - 2, start + 1));
  let offset;
  if (isSeq(node)) {
    const starts = node.items.map(startOf);
    const isSpaced = starts.some((start, k) => k > 0 && source[start - 1] === " " && source[start - 2] === ",");
    // Three or more in a row, as in [1,0,0, 0,1,0], are no number.
    offset = isSpaced
      ? starts.find((start, k) => isSplit(start) && !isSplit(starts[k - 1]) && !isSplit(starts[k + 1]))
      : undefined;
  } else
    offset = node.items
      .flatMap(({ key, value }) => (value === null ? [startOf(key)] : []))
      .find((start) => isSplit(start));
  if (offset === undefined) return undefined;
  const [before] = /[\d.]*,$/.exec(source.slice(Math.max(0, offset - 20), offset)) ?? [""];
  const [after] = /^[\d.]*/.exec(source.slice(offset, offset + 20)) ?? [""];
  const reason = `The comma in "${before}${after}" separates two items.`;
  return { offset, problem: { reason, cure: "Write a decimal point, or if two are meant a space after the comma." } };
}
