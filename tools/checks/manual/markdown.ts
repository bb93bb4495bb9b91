import { readFileSync } from "node:fs";

export interface Block {
  /** The line of its opening fence. */
  readonly line: number;
  readonly language: string;
  /** The `KEY=VALUE` words after the language, which a reader does not see. */
  readonly tags: Readonly<Partial<Record<string, string>>>;
  readonly code: string;
}

export interface Page {
  readonly path: string;
  readonly blocks: readonly Block[];
  /** Every line, with those of the blocks left empty. */
  readonly prose: readonly string[];
}

const FENCED = /^( *)```(.*)\n([^]*?)^ *```$/gm;

export function readPage(path: string): Page {
  const text = readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  const blocks = [...text.matchAll(FENCED)].map(({ 1: indent, 2: info, 3: code, index }) => {
    const [language, ...tags] = info.trim().split(/ +/);
    return {
      line: text.slice(0, index).split("\n").length,
      language,
      tags: Object.fromEntries(tags.map((tag) => tag.split("=") as [string, string])),
      code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
    };
  });
  return { path, blocks, prose: text.replace(FENCED, (block) => block.replace(/./g, "")).split("\n") };
}

/** The anchor that GitHub gives a heading. */
export function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/\]\([^)]*\)/g, "")
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}
