import type { ReadContext } from "./read-context.js";

const LONGEST_LINE = 1 << 20;

/** Windows shells and editors save UTF-16, with a byte-order mark. The decoder drops the mark. */
export function decoderFor(head: Uint8Array): TextDecoder {
  if (head[0] === 0xff && head[1] === 0xfe) return new TextDecoder("utf-16le");
  return new TextDecoder(head[0] === 0xfe && head[1] === 0xff ? "utf-16be" : "utf-8");
}

/** Lines with their numbers in the file. */
export interface Block {
  readonly texts: readonly string[];
  readonly lines: Int32Array;
}

/** Reads text line by line, whatever its line ends. */
export class LineReader {
  /** The number of the line that was taken last. */
  line = 0;
  private decoder?: TextDecoder;
  private ready: string[] = [];
  private at = 0;
  private partial = "";
  private unterminatedLine = -1;

  constructor(private readonly context: ReadContext) {}

  /** Whether the line that was taken last ends the file without a line break, and so may have been cut. */
  get unterminated(): boolean {
    return this.line === this.unterminatedLine;
  }

  async next(): Promise<string | undefined> {
    if (this.at === this.ready.length && !(await this.fill())) return undefined;
    this.line++;
    return this.ready[this.at++];
  }

  /** The next line that is not blank. */
  async nextFilled(): Promise<string | undefined> {
    let text = await this.next();
    while (text?.trim() === "") text = await this.next();
    return text;
  }

  /** Puts back the line that was taken last. */
  back(): void {
    this.line--;
    this.at--;
  }

  /** The next `count` lines that are neither blank nor `skipped`. `what` names them if the file ends first. */
  async block(count: number, what: string, skipped?: RegExp): Promise<Block> {
    const claim = this.line;
    const texts: string[] = [];
    const lines: number[] = [];
    while (texts.length < count) {
      if (this.at === this.ready.length && !(await this.fill())) {
        throw this.context.cutShort(`after ${texts.length} of ${count} ${what}`, Math.max(claim, this.line));
      }
      const text = this.ready[this.at++];
      this.line++;
      if (text.trim() === "" || skipped?.test(text)) continue;
      texts.push(text);
      lines.push(this.line);
    }
    return { texts, lines: Int32Array.from(lines) };
  }

  /**
   * Refuses a frame that is followed by one more atom. Whoever takes only the first frame would otherwise never
   * learn that its count was too low.
   */
  async checkNoMoreAtoms(count: number, isAtom: (text: string) => boolean): Promise<void> {
    // A cut in compressed data is met again by the next read, after this frame has been handed over.
    const text = await this.nextFilled().catch((error: unknown) => {
      if (!this.context.isCut(error)) throw error;
    });
    if (typeof text !== "string") return;
    if (isAtom(text)) {
      throw this.context.error(
        `The frame has more atoms than the ${count} that it counts.`,
        "Correct the count.",
        this.line,
      );
    }
    this.back();
  }

  /**
   * A file cut inside its very last number still parses. It shows only in that the line has no end, and its last
   * field has fewer decimals than its `peers`, which all have equally many.
   */
  checkLastNumber(last: string, peers: readonly string[]): void {
    if (!this.unterminated || peers.length < 2) return;
    const digits = (text: string): number => /\.(\S*)\s*$/.exec(text.slice(-40))?.[1].length ?? 0;
    const usual = digits(peers[0]);
    if (usual >= 3 && digits(last) < usual && peers.every((peer) => digits(peer) === usual)) {
      throw this.context.cutShort("within its last number", this.line);
    }
  }

  /** The error for a line that does not parse: the file was cut, if nothing follows it. */
  damaged(reason: string, cure: string, line = this.line): Error {
    const error = this.context.error(reason, cure, line);
    return line === this.unterminatedLine ? this.context.asCut(error) : error;
  }

  private async fill(): Promise<boolean> {
    const { input } = this.context;
    this.decoder ??= decoderFor(await input.peek(2));
    for (this.at = 0, this.ready = []; this.ready.length === 0;) {
      const bytes = await input.takeSome(1 << 16);
      const text = this.partial + this.decoder.decode(bytes, { stream: bytes.length > 0 });
      if (bytes.length === 0) {
        this.partial = "";
        // DOS editors end a file with Ctrl-Z.
        if (text === "" || text === "\x1a") return false;
        this.ready = [text.replace(/\r+$/, "")];
        if (!text.endsWith("\r")) this.unterminatedLine = this.line + 1;
        break;
      }
      // A carriage return at the end of a piece may belong to a line feed in the next.
      const end = text.length - (text.endsWith("\r\r") ? 2 : text.endsWith("\r") ? 1 : 0);
      this.ready = text.slice(0, end).split(text.includes("\r") ? /\r{0,2}\n|\r/ : "\n");
      this.partial = (this.ready.pop() ?? "") + text.slice(end);
      if (this.partial.length > LONGEST_LINE) {
        throw this.context.error("This line has no end.", "Check that the file is text.", this.line + 1);
      }
    }
    return true;
  }
}
