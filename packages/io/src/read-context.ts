import { createBox, InputError, type Box, type Frame, type Location } from "@rb/core";
import { ByteReader, concatenate } from "./byte-reader.js";
import { quote } from "./fields.js";
import type { FileOptions, Reading } from "./file-options.js";
import { gunzip, isGzip } from "./gzip.js";
import { rescale, type FileUnits } from "./rescale.js";
import { bytesSource, type Bytes } from "./source.js";

/** What a reader needs besides its own format: the bytes, the units, and ways to complain. */
export class ReadContext {
  private readonly warned = new Set<string>();
  private readonly cuts = new WeakSet<Error>();

  /** The content of the file, decompressed if need be. */
  readonly input: ByteReader;
  /** Whether the file's title says that rb wrote it, and that some of its molecules have several residues. */
  isOurs = false;
  hasJoinedResidues = false;

  private constructor(
    readonly file: string,
    private readonly bytes: Bytes,
    private readonly compressed: boolean,
    private readonly options: FileOptions,
    readonly reading: Reading,
  ) {
    const stored = ByteReader.of(bytes);
    const cut = (): Error => this.cutShort("within its compressed data");
    const damaged = (why: string): Error => this.damaged(`The file cannot be decompressed: ${why}.`);
    this.input = compressed ? gunzip(stored, { cut, damaged }) : stored;
  }

  static async create(
    file: string,
    bytes: Bytes,
    options: FileOptions,
    reading: Reading = { units: "md" },
  ): Promise<ReadContext> {
    return new ReadContext(file, bytes, isGzip(await bytes.read(0, 2)), options, reading);
  }

  /** For a format that cannot be read from front to back. A compressed file is unpacked into memory. */
  async seekable(): Promise<Bytes> {
    if (!this.compressed) return this.bytes;
    const pieces: Uint8Array[] = [];
    while (!(await this.input.atEnd())) pieces.push(await this.input.takeSome());
    return bytesSource(this.file, concatenate(pieces)).open();
  }

  get reduced(): boolean {
    return this.reading.units === "reduced";
  }

  /** Converts a frame, which it may change, from the file's units to ours. */
  fromFile(frame: Frame, units: FileUnits): Frame {
    return this.reduced ? frame : rescale(frame, units, "read");
  }

  /** The frame without its cell, of which the atoms are only the asymmetric unit. */
  withoutCell(frame: Frame, group: string, line: number): Frame {
    const reason = `The cell has the space group ${group}, whose operations are not applied, so it is no periodic box for these atoms.`;
    const cure =
      "Expand the atoms to P 1. If they fill the cell already, make the group P 1; if they are all you want, delete the cell.";
    this.warn(reason, cure, line);
    return { ...frame, box: null, withheld: { ...frame.withheld, box: this.error(reason, cure, line).problem } };
  }

  error(reason: string, cure: string, line?: number): InputError {
    return new InputError({ reason, cure, location: this.at(line) });
  }

  /** The error for a binary file that nobody can mend by hand. */
  damaged(reason: string): InputError {
    return this.error(reason, "The file is damaged or of another format: use another copy.");
  }

  /** The error for a file that ends too early. After a whole frame it becomes a warning. */
  cutShort(where: string, line?: number): InputError {
    const cure = "Check that the file was written and copied to its end, and that the counts in its header are right.";
    return this.asCut(this.error(`The file ends ${where}.`, cure, line));
  }

  asCut(error: InputError): InputError {
    this.cuts.add(error);
    return error;
  }

  isCut(error: unknown): error is InputError {
    return error instanceof InputError && this.cuts.has(error);
  }

  /** Says each thing once, however many frames repeat it. */
  warn(reason: string, cure: string, line?: number): void {
    if (this.warned.has(reason)) return;
    this.warned.add(reason);
    this.options.warn?.({ reason, cure, location: this.at(line) });
  }

  warnOfUnreadColumns(names: ReadonlySet<string>, line: number): void {
    if (names.size === 0) return;
    this.warn(
      `These columns are not read: ${quote([...names].join(", "))}.`,
      "The manual lists the names that are.",
      line,
    );
  }

  /** Exactly `length` bytes. */
  async take(length: number, what: string): Promise<Uint8Array> {
    const bytes = await this.input.take(length);
    if (!bytes) throw this.cutShort(`within ${what}, which needs ${length} bytes from byte ${this.input.offset}`);
    return bytes;
  }

  /** A box from the nine components of a, b and c. All zeros mean no box. */
  box(components: ArrayLike<number>, line?: number): Box | null {
    const flat = Array.from(components);
    if (flat.every((value) => value === 0)) return null;
    try {
      return createBox([flat.slice(0, 3), flat.slice(3, 6), flat.slice(6, 9)]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw this.error(error.problem.reason, error.problem.cure, line);
    }
  }

  /** Refuses a box that repeats along some axes only. True if it repeats along all. */
  periodic(flags: readonly boolean[], found: string, line: number): boolean {
    if (flags.every((flag) => flag === flags[0])) return flags[0];
    throw this.error(
      `The box is periodic along some axes only (${found}).`,
      "Make it periodic along all three, with a gap of vacuum where it was open, or along none.",
      line,
    );
  }

  private at(line?: number): Location {
    return line === undefined ? { file: this.file } : { file: this.file, line };
  }
}
