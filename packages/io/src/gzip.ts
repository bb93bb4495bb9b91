import {
  gzip,
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
  ZStream,
} from "pako";
import { ByteReader } from "./byte-reader.js";
import type { Sink } from "./sink.js";

/** zlib's code for the largest window, with a gzip header. */
const GZIP_WINDOW = 15 + 16;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/**
 * The content of a gzip file (RFC 1952), checked against its CRC. The platform's DecompressionStream will not do:
 * browsers stop at the end of the first member, and we write one for each frame.
 */
export function gunzip(packed: ByteReader, fail: { cut(): Error; damaged(why: string): Error }): ByteReader {
  const stream = new ZStream();
  zlibInflateInit2(stream, GZIP_WINDOW);
  let betweenMembers = false;
  return new ByteReader(async () => {
    stream.output = new Uint8Array(1 << 16);
    stream.next_out = 0;
    stream.avail_out = stream.output.length;
    while (stream.next_out === 0) {
      if (stream.avail_in === 0) {
        stream.input = await packed.takeSome();
        stream.next_in = 0;
        stream.avail_in = stream.input.length;
      }
      // Tape archivers pad with zeros.
      if (betweenMembers && stream.input.subarray(stream.next_in).every((byte) => byte === 0)) {
        if (stream.avail_in === 0) break;
        stream.avail_in = 0;
        continue;
      }
      const status = zlibInflate(stream, Z_NO_FLUSH);
      betweenMembers = status === Z_STREAM_END;
      if (betweenMembers) zlibInflateReset(stream);
      else if (status !== Z_OK) throw status === Z_BUF_ERROR ? fail.cut() : fail.damaged(stream.msg);
    }
    return stream.output.subarray(0, stream.next_out);
  });
}

/** Each append is a member of its own, so the file is whole after each, and can be cut back to any of them. */
export function gzipSink(sink: Sink): Sink {
  return {
    get size() {
      return sink.size;
    },
    append: (bytes) => sink.append(gzip(bytes, { level: 3 })),
    overwrite() {
      throw new Error("Compressed bytes cannot be overwritten.");
    },
  };
}
