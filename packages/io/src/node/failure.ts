import type { Problem } from "@rb/core";

const CAUSES: Readonly<Record<string, readonly [cause: string, cure: string] | undefined>> = {
  ENOENT: ["it or its folder does not exist", "Check the path."],
  ENOTDIR: ["part of its path is not a folder", "Check the path."],
  EISDIR: ["it is a folder", "Give the path of a file."],
  EACCES: ["permission is denied", "Change its permissions, or use another path."],
  EPERM: ["permission is denied", "Change its permissions, or close the program that has it open."],
  EROFS: ["the disk is read-only", "Use another folder."],
  ENOSPC: ["the disk is full", "Free some space, or write less often."],
  EDQUOT: ["the disk quota is used up", "Free some space, or write less often."],
  EFBIG: ["it has reached the largest size allowed", "Write less often, or to another disk."],
};

export function describeFailure(file: string, action: "read" | "written", error: unknown): Problem {
  const { code = "", message } = error as NodeJS.ErrnoException;
  const [cause, cure] = CAUSES[code] ?? [message, "Check the path and the disk."];
  return { reason: `The file cannot be ${action}: ${cause}.`, cure, location: { file } };
}
