import { bytesSource, type Source } from "@rb/io";
import { refuse } from "../problems.js";
import type { FrameSource } from "../protocol.js";

/** A file on a server is read piece by piece, up to the size that it had when it was opened. */
export function sourceOf({ name, data }: FrameSource): Source {
  if (typeof data !== "string") return bytesSource(name, data);
  const ask = async (init: RequestInit): Promise<Response> => {
    const response = await fetch(data, { ...init, cache: "no-store" }).catch(() => undefined);
    return response?.ok
      ? response
      : refuse("The file cannot be fetched.", "Check that rb view is still running.", name);
  };
  return {
    name,
    async open() {
      const size = Number((await ask({ method: "HEAD" })).headers.get("Content-Length"));
      const read = async (offset: number, length: number): Promise<Uint8Array> => {
        const end = Math.min(offset + length, size);
        if (end <= offset) return new Uint8Array(0);
        return new Uint8Array(await (await ask({ headers: { Range: `bytes=${offset}-${end - 1}` } })).arrayBuffer());
      };
      return { size, read, close: () => Promise.resolve() };
    },
  };
}
