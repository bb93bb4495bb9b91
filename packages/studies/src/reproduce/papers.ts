import { InputError } from "@rb/core";
import type { Paper } from "./paper.js";
import { celledoni2008 } from "./papers/celledoni-2008.js";
import { dey2018 } from "./papers/dey-2018.js";
import { dullweber1997 } from "./papers/dullweber-1997.js";
import { hairer2006 } from "./papers/hairer-2006.js";
import { kol1997 } from "./papers/kol-1997.js";
import { omelyan1999 } from "./papers/omelyan-1999.js";
import { omelyan2008 } from "./papers/omelyan-2008.js";
import { xu2019 } from "./papers/xu-2019.js";
import { zanna2003 } from "./papers/zanna-2003.js";

export const papers: readonly Paper[] = [
  dullweber1997,
  kol1997,
  omelyan1999,
  zanna2003,
  hairer2006,
  celledoni2008,
  omelyan2008,
  dey2018,
  xu2019,
];

/** A paper by two authors also goes by both their names. */
const BOTH_AUTHORS = new Map([
  ["hairer-vilmart-2006", "hairer-2006"],
  ["kutteh-jones-2000", "kutteh-2000"],
  ["zanna-mclachlan-2003", "zanna-2003"],
]);

export function findPaper(name: string): Paper {
  const wanted = BOTH_AUTHORS.get(name.toLowerCase()) ?? name.toLowerCase();
  const found = papers.find((paper) => paper.name === wanted);
  if (found) return found;
  throw new InputError({
    reason: `There is no paper "${name}".`,
    cure: `Choose from: ${papers.map((paper) => paper.name).join(", ")}.`,
  });
}
