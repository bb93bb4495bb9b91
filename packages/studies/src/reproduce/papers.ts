import { refusal } from "@rb/core";
import type { Paper } from "./paper.js";
import { akimov2011 } from "./papers/akimov-2011.js";
import { celledoni2008 } from "./papers/celledoni-2008.js";
import { davidchack2009 } from "./papers/davidchack-2009.js";
import { davidchack2017 } from "./papers/davidchack-2017.js";
import { dey2018 } from "./papers/dey-2018.js";
import { dullweber1997 } from "./papers/dullweber-1997.js";
import { hairer2006 } from "./papers/hairer-2006.js";
import { kleinerman2008 } from "./papers/kleinerman-2008.js";
import { kol1997 } from "./papers/kol-1997.js";
import { kutteh2000 } from "./papers/kutteh-2000.js";
import { omelyan1999 } from "./papers/omelyan-1999.js";
import { omelyan2008 } from "./papers/omelyan-2008.js";
import { toxvaerd2009 } from "./papers/toxvaerd-2009.js";
import { xu2019 } from "./papers/xu-2019.js";
import { zanna2003 } from "./papers/zanna-2003.js";
import { zhang2019 } from "./papers/zhang-2019.js";

export const papers: readonly Paper[] = [
  dullweber1997,
  kol1997,
  omelyan1999,
  kutteh2000,
  zanna2003,
  hairer2006,
  celledoni2008,
  kleinerman2008,
  omelyan2008,
  davidchack2009,
  toxvaerd2009,
  akimov2011,
  davidchack2017,
  dey2018,
  xu2019,
  zhang2019,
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
  throw refusal(`There is no paper "${name}".`, `Choose from: ${papers.map((paper) => paper.name).join(", ")}.`);
}
