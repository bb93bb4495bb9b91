import { quote } from "../fields.js";
import type { LineReader } from "../line-reader.js";
import type { ReadContext } from "../read-context.js";

export interface CifValue {
  /** Undefined for `?` and `.`, which stand for unknown and inapplicable. */
  readonly text: string | undefined;
  readonly line: number;
}

/** The values of each tag: one, or a column of a loop. Tags are in lower case, with `_` for the dot of newer files. */
export type CifBlock = Map<string, CifValue[]>;

interface Token extends CifValue {
  readonly kind: "value" | "tag" | "loop" | "block";
}

/**
 * The data blocks of a Crystallographic Information File, by the syntax of its version 1.1.
 * Hall, Allen & Brown, Acta Cryst. A47, 655 (1991).
 */
export async function* cifBlocks(reader: LineReader, context: ReadContext): AsyncGenerator<CifBlock> {
  let block: CifBlock = new Map();
  // The tags that are taking values: one, or those of a loop.
  let open = { tags: new Array<string>(), values: 0, isLoop: false, line: 0 };
  const close = (isLoop: boolean, line: number): void => {
    const { tags, values } = open;
    if (open.isLoop ? values % tags.length !== 0 : values !== tags.length) {
      const reason = open.isLoop
        ? `This loop has ${tags.length} columns, which its ${values} values do not fill.`
        : `${quote(tags[0])} has no value.`;
      throw context.error(reason, "Give each tag a value in each row, or ? for one that is unknown.", open.line);
    }
    open = { tags: [], values: 0, isLoop, line };
  };
  for (let tokens; (tokens = await nextTokens(reader, context));) {
    for (const { kind, text, line } of tokens) {
      if (kind === "value") {
        if (open.tags.length === 0 || (!open.isLoop && open.values > 0)) {
          throw context.error(`${quote(text ?? "?")} belongs to no tag.`, "Put a value with blanks in quotes.", line);
        }
        block.get(open.tags[open.values++ % open.tags.length])?.push({ text, line });
      } else if (kind === "tag") {
        if (!open.isLoop || open.values > 0) close(false, line);
        const tag = (text ?? "").toLowerCase().replaceAll(".", "_");
        if (block.has(tag) && /^_(cell|atom_site)_|_xyz$/.test(tag)) {
          throw context.error(`${quote(tag)} is given twice.`, "Keep one.", line);
        }
        block.set(tag, []);
        open.tags.push(tag);
      } else {
        close(kind === "loop", line);
        if (kind === "loop") continue;
        yield block;
        block = new Map();
      }
    }
  }
  close(false, 0);
  yield block;
}

/** Those of the next line, or of the text field that starts there. */
async function nextTokens(reader: LineReader, context: ReadContext): Promise<Token[] | undefined> {
  const first = await reader.next();
  const { line } = reader;
  if (!first?.startsWith(";")) return first === undefined ? undefined : tokensOf(first, line, context);
  const field = [first.slice(1)];
  for (let text; (text = await reader.next()) !== undefined; field.push(text)) {
    if (!text.startsWith(";")) continue;
    return [{ kind: "value", text: field.join("\n").trim(), line }, ...tokensOf(text.slice(1), reader.line, context)];
  }
  throw context.cutShort("within the text that starts with this semicolon", line);
}

function tokensOf(text: string, line: number, context: ReadContext): Token[] {
  const tokens: Token[] = [];
  // A quote closes only before a blank, so that O5' can stand within quotes.
  for (const [word] of text.matchAll(/'.*?'(?!\S)|".*?"(?!\S)|\S+/g)) {
    if (word.startsWith("#")) break;
    if (/^['"]/.test(word)) {
      if (word.length < 2 || !word.endsWith(word[0])) {
        throw context.error(`The quote before ${quote(word.slice(1))} is not closed.`, "Close it on its line.", line);
      }
      tokens.push({ kind: "value", text: word.slice(1, -1), line });
    } else tokens.push({ kind: kindOf(word), text: word === "?" || word === "." ? undefined : word, line });
  }
  return tokens;
}

function kindOf(word: string): Token["kind"] {
  if (word.startsWith("_")) return "tag";
  return /^loop_$/i.test(word) ? "loop" : /^(data_|save_|global_$)/i.test(word) ? "block" : "value";
}
