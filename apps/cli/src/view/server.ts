import { once } from "node:events";
import { open } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import { refuse } from "../files.js";
import { tell } from "../terminal.js";
import type { Resources } from "./site.js";

const LOOPBACK = "127.0.0.1";
/** With any port, since a tunnel may give it another. A page that has pointed its own name here still sends that name. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;

const TYPES: Readonly<Record<string, string | undefined>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".webp": "image/webp",
};

const HEADERS = {
  // Cross-origin isolation lets workers share memory.
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

/** Serves these resources and nothing else, to this machine only. Port 0 takes any that is free. */
export async function serve(resources: Resources, port: number): Promise<{ server: Server; url: string }> {
  const server = createServer((request, response) => {
    answer(resources, request, response).catch((error: unknown) => {
      if (response.headersSent) return void response.destroy();
      tell(`warning: ${error instanceof Error ? error.message : String(error)}`);
      response.writeHead(500, HEADERS).end();
    });
  });
  await once(server.listen(port, LOOPBACK), "listening").catch((error: unknown) =>
    refuse(
      `Port ${port} cannot be used (${String((error as NodeJS.ErrnoException).code)}).`,
      "Give another with --port, or leave that out.",
    ),
  );
  return { server, url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/` };
}

async function answer(
  resources: Resources,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<ServerResponse> {
  const decline = (status: number, headers = {}): ServerResponse =>
    response.writeHead(status, { ...HEADERS, ...headers }).end();
  if (!OWN_HOST.test(request.headers.host ?? "")) return decline(403);
  if (request.method !== "GET" && request.method !== "HEAD") return decline(405, { Allow: "GET, HEAD" });
  // The address is only ever a key, and never becomes a path.
  const address = (request.url ?? "").split("?")[0].slice(1) || "index.html";
  const resource = resources.get(address);
  if (!resource) return decline(404);
  // A user's file is never a page or a script, whatever it is called.
  const type = address.startsWith("files/") ? undefined : TYPES[extname(address)];
  const headers = { ...HEADERS, "Content-Type": type ?? "application/octet-stream" };
  if ("text" in resource) {
    const text = await resource.text();
    return response.writeHead(200, headers).end(text);
  }
  const file = await open(resource.path).catch(() => undefined);
  if (!file) return decline(404);
  try {
    const { size } = await file.stat();
    const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "");
    const [start, end] = [Number(range?.[1] ?? 0), Math.min(Number(range?.[2] || Infinity), size - 1)];
    if (range && start > end) return decline(416, { "Content-Range": `bytes */${size}` });
    const part = range && { "Content-Range": `bytes ${start}-${end}/${size}` };
    response.writeHead(range ? 206 : 200, { ...headers, ...part, "Content-Length": end - start + 1 });
    if (request.method === "HEAD" || size === 0) response.end();
    else await pipeline(file.createReadStream({ start, end, autoClose: false }), response);
    return response;
  } finally {
    await file.close();
  }
}
