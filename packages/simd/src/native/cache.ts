// An entry is a library followed by a hash of its key and itself. It takes its name only when whole, so nothing is
// locked. Nobody maps it, so anyone may delete it at any time.

export const MOST_CACHE_BYTES = 100e6;
const HASH_BYTES = 32;
const HOUR = 3_600_000;

/** The first of the usual folders that is this user's alone and can be written. */
export function findCache(): string | undefined {
  const [fs, os] = [process.getBuiltinModule("node:fs"), process.getBuiltinModule("node:os")];
  const user = process.geteuid?.();
  const { XDG_CACHE_HOME: given = "" } = process.env;
  const candidates = [
    () => `${given.startsWith("/") ? given : `${os.homedir()}/.cache`}/rb-kernels`,
    () => `${os.tmpdir()}/rb-kernels-${user}`,
  ];
  for (const candidate of candidates) {
    try {
      const folder = candidate();
      fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
      fs.accessSync(folder, fs.constants.W_OK);
      const stats = fs.lstatSync(folder);
      if (stats.isDirectory() && stats.uid === user && (stats.mode & 0o77) === 0) return folder;
    } catch {
      // The next may serve.
    }
  }
  return undefined;
}

/** The library, if it is there and sound. An entry that is damaged, or that others could have written, is deleted. */
export function readEntry(cache: string, key: string): Uint8Array | undefined {
  const fs = process.getBuiltinModule("node:fs");
  const path = `${cache}/${key}`;
  let file: number | undefined;
  try {
    file = fs.openSync(path, "r");
    const { uid, mode, mtimeMs } = fs.fstatSync(file);
    const entry = fs.readFileSync(file);
    const library = entry.subarray(0, -HASH_BYTES);
    const hash = process.getBuiltinModule("node:crypto").createHash("sha256").update(key).update(library).digest();
    if (uid === process.geteuid?.() && (mode & 0o22) === 0 && hash.equals(entry.subarray(-HASH_BYTES))) {
      if (Date.now() - mtimeMs > HOUR) fs.futimesSync(file, new Date(), new Date());
      return library;
    }
    fs.unlinkSync(path);
  } catch {
    // What cannot be read is compiled again.
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
  return undefined;
}

// The builder is given the text of the functions below, so they name nothing outside themselves.

export function writeEntry(cache: string, key: string, library: Uint8Array): void {
  const [fs, crypto] = [process.getBuiltinModule("node:fs"), process.getBuiltinModule("node:crypto")];
  const hash = crypto.createHash("sha256").update(key).update(library).digest();
  const draft = `${cache}/rb-${crypto.randomUUID()}`;
  try {
    fs.writeFileSync(draft, Buffer.concat([library, hash]), { mode: 0o600, flag: "wx" });
    fs.renameSync(draft, `${cache}/${key}`);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Deletes the entries that were used longest ago until the rest fit, and what killed processes left a day ago. */
export function trimCache(cache: string, mostBytes: number): void {
  const fs = process.getBuiltinModule("node:fs");
  const files = fs.readdirSync(cache).flatMap((name) => {
    const stats = fs.lstatSync(`${cache}/${name}`, { throwIfNoEntry: false });
    return stats ? [{ name, size: stats.size, age: Date.now() - stats.mtimeMs }] : [];
  });
  let total = 0;
  for (const { name, size, age } of files.sort((a, b) => a.age - b.age)) {
    const isSurplus = /^[\da-f]{64}$/.test(name) && (total += size) > mostBytes;
    if (isSurplus || (name.startsWith("rb-") && age > 86_400_000)) {
      fs.rmSync(`${cache}/${name}`, { recursive: true, force: true });
    }
  }
}
