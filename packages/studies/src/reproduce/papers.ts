import { InputError } from "@rb/core";
import type { Paper } from "./paper.js";
import { zanna2003 } from "./papers/zanna-2003.js";

export const papers: readonly Paper[] = [zanna2003];

export function findPaper(name: string): Paper {
  const found = papers.find((paper) => paper.name === name.toLowerCase());
  if (found) return found;
  throw new InputError({
    reason: `There is no paper "${name}".`,
    cure: `Choose from: ${papers.map((paper) => paper.name).join(", ")}.`,
  });
}
