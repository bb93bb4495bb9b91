import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadSimulation } from "@rb/simulation/node";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { siteFor } from "../src/commands/view.js";
import { serve } from "../src/view/server.js";
import { rb } from "./rb.js";

const folder = mkdtempSync(join(tmpdir(), "rb-view-"));
afterAll(() => rmSync(folder, { recursive: true }));

const ARGON = "2\n\nAr 0 0 0\nAr 4 0 0\n";
const runFile = (more = "") =>
  `system: { file: ../inputs/my start.xyz, molecules: { argon: 2 } }\nstages: [{ steps: 20 }]\n${more}`;

function write(name, text) {
  const path = join(folder, name);
  mkdirSync(join(path, ".."), { recursive: true });
  writeFileSync(path, text);
  return path;
}
write("inputs/my start.xyz", ARGON);
write("inputs/private.txt", "not named");

async function start(...paths) {
  const { server, url } = await serve(await siteFor(paths, "md"), 0);
  onTestFinished(() => server.close());
  // Unlike fetch, this sends the path and the Host as they are given.
  const ask = (path, options = {}) =>
    new Promise((resolve, reject) => {
      const sent = request(url, { path, agent: false, ...options }, async (response) => {
        const body = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, body });
      });
      sent.on("error", reject).end();
    });
  return { server, ask, site: async () => JSON.parse((await ask("/site.json")).body) };
}

test("it listens on loopback, and serves the page cross-origin isolated", async () => {
  const { server, ask } = await start();
  expect(server.address().address).toBe("127.0.0.1");
  const { status, headers, body } = await ask("/");
  expect([status, headers["content-type"]]).toEqual([200, "text/html; charset=utf-8"]);
  expect(body).toContain("<title>rb viewer</title>");
  expect(headers).toMatchObject({
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-embedder-policy": "require-corp",
  });
});

test("it answers only to its own names, and only to reading", async () => {
  const { ask } = await start();
  const statusAs = async (host) => (await ask("/site.json", { headers: { host } })).status;
  for (const host of ["localhost:8000", "127.0.0.1:1234", "LOCALHOST"]) expect(await statusAs(host), host).toBe(200);
  for (const host of ["other.test", "localhost.other.test", "127.0.0.1.other.test:80", "other.test:localhost"]) {
    expect(await statusAs(host), host).toBe(403);
  }
  for (const method of ["POST", "PUT", "DELETE"]) expect((await ask("/", { method })).status).toBe(405);
});

test("of a run file it serves the inputs, and nothing beside them", async () => {
  const { ask, site } = await start(write("runs/run.yaml", runFile()));
  const { version, run } = await site();
  expect([version, run.name, run.text]).toEqual([1, "run.yaml", runFile()]);
  const input = await ask(`/${run.inputs["../inputs/my start.xyz"]}`);
  expect([input.body, input.headers["content-type"]]).toEqual([ARGON, "application/octet-stream"]);
  const others = [
    "private.txt",
    "files/private.txt",
    "files/",
    "../inputs/private.txt",
    "files/..%2f..%2finputs/private.txt",
  ];
  for (const path of [...others, "../package.json", join(folder, "inputs/private.txt")]) {
    expect((await ask(`/${path}`)).status, path).toBe(404);
  }
});

test("it serves a part of a file, and sees the file grow", async () => {
  const { ask, site } = await start(write("growing.xyz", ARGON));
  const path = `/${(await site()).playback.files[0].address}`;
  expect(await ask(path, { headers: { range: "bytes=3-4" } })).toMatchObject({ status: 206, body: "Ar" });
  expect((await ask(path, { headers: { range: "bytes=500-600" } })).status).toBe(416);
  write("growing.xyz", ARGON + ARGON);
  expect((await ask(path, { method: "HEAD" })).headers["content-length"]).toBe(String(2 * ARGON.length));
});

test("of a run's directory it serves the output that lies within it, and the log's rows", async () => {
  const output = "output: { log: { every: 5 }, trajectory: [{ file: ../outside.xyz }, { file: inside.xyz }] }";
  const samples = [];
  await (await loadSimulation(write("done/run.yaml", runFile(output)))).run({ onSample: (row) => samples.push(row) });
  const { ask, site } = await start(join(folder, "done/out"));
  await expect(siteFor([join(folder, "done")], "md")).rejects.toThrow(`Did you mean ${join(folder, "done/out")}?`);
  const { files, log } = (await site()).playback;
  expect(files.map(({ name }) => name)).toEqual(["inside.xyz", "state.rbc"]);
  for (const index of [0, 1, 2]) expect((await ask(`/files/${index}-outside.xyz`)).status).toBe(404);
  expect(JSON.parse((await ask(`/${log}`)).body)).toEqual(JSON.parse(JSON.stringify(samples)));
});

test("bad paths and a port that is taken are refused before anything is served", async () => {
  const refused = (...paths) => expect(siteFor(paths, "md")).rejects;
  await refused(join(folder, "absent.yaml")).toMatchObject({ name: "InputError" });
  await refused(join(folder, "inputs")).toThrow("no settings.yaml");
  await refused(join(folder, "inputs/private.txt")).toThrow("format");
  await refused(write("runs/plugged.yaml", runFile("plugins: [./mine.mjs]"))).toThrow("loads no plug-ins");
  await refused(write("runs/huge.yaml", "system: { pack: { spce: 50000 }, density: 997 }")).toThrow("150000 sites");
  const { server } = await start();
  await expect(serve(new Map(), server.address().port)).rejects.toThrow("cannot be used");
});

test("the built command exports the page with its inputs, and spares a folder that holds files", async () => {
  write("runs/course.yaml", runFile());
  const exported = () => rb(["export", "web", "runs/course.yaml", "--json"], { cwd: folder });
  expect(JSON.parse((await exported()).stdout).directory).toBe("course-web");
  const read = (name) => readFileSync(join(folder, "course-web", name), "utf8");
  expect(Object.values(JSON.parse(read("site.json")).run.inputs).map(read)).toEqual([ARGON]);
  expect(readdirSync(join(folder, "course-web"))).toContain("index.html");
  expect((await exported()).status).toBe(2);
});
