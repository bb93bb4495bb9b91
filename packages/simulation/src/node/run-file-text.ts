import { InputError } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { readBytes } from "../host.js";

const MAX_RUN_FILE_BYTES = 32 * 2 ** 20;

/** The text of a run file, in any encoding that editors save. */
export async function readRunFileText(path: string): Promise<string> {
  const bytes = await readBytes(fileSource(path), MAX_RUN_FILE_BYTES + 1);
  if (bytes.length > MAX_RUN_FILE_BYTES) {
    const cure = "Check the path. A structure goes under system.file of a run file.";
    throw new InputError({ reason: "This is over 32 MiB, too large for a run file.", cure, location: { file: path } });
  }
  // Windows PowerShell and Notepad's "Unicode" save UTF-16, with a byte-order mark.
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // Older editors on Windows save Å, ° and µ in this.
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
