import { modelMethods } from "@rb/forcefields";
import { bytesSource } from "@rb/io";
import { fileSource } from "@rb/io/node";
import { buildSystem } from "@rb/systems";

/** A start whose warnings are collected, and whose files come from `files` or else from the disk. */
export async function build(options, files = {}) {
  const warnings = [];
  const read = (path) => (path in files ? bytesSource(path, files[path]) : fileSource(path));
  const warn = (problem) => warnings.push(problem);
  return { ...(await buildSystem({ methods: modelMethods, read, warn, ...options })), warnings };
}
