// Results kept on the disk between runs. Whatever goes wrong here costs only a compilation.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const DAY = 24 * 60 * 60 * 1000;
const KEPT_DAYS = 14;
const DIGEST_LENGTH = 64;
const OWN_NAME = /^[\da-f]{64}\.(?:entry|map)(?:\.[\da-f-]+\.tmp)?$/;

/** Importing it would also load all of Web Crypto, at every start. */
const crypto = (): typeof import("node:crypto") => process.getBuiltinModule("node:crypto");

export function digest(data: string | Uint8Array): string {
  return crypto().createHash("sha256").update(data).digest("hex");
}

/** An entry is code that will run, so the default is a folder of the user's own and never a shared one. */
function cacheFolder(): string | undefined {
  const { AME_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (AME_CACHE) return AME_CACHE === "off" ? undefined : resolve(AME_CACHE);
  try {
    return join(
      XDG_CACHE_HOME || LOCALAPPDATA || join(process.getBuiltinModule("node:os").homedir(), ".cache"),
      "ame-lang",
    );
  } catch {
    return undefined;
  }
}

function ageOf(file: string): number {
  return Date.now() - (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0);
}

/** At most once a day. */
function prune(folder: string): void {
  const stamp = join(folder, "pruned");
  if (ageOf(stamp) < DAY) return;
  writeFileSync(stamp, "");
  for (const name of readdirSync(folder).filter((name) => OWN_NAME.test(name))) {
    if (ageOf(join(folder, name)) > KEPT_DAYS * DAY) rmSync(join(folder, name), { force: true });
  }
}

/** A file for each key, which holds a digest and then JSON. */
export class Cache {
  private readonly folder = cacheFolder();

  read(key: string): unknown {
    if (this.folder === undefined) return undefined;
    try {
      const bytes = readFileSync(join(this.folder, `${digest(key)}.entry`));
      const body = bytes.subarray(DIGEST_LENGTH);
      // A power cut can leave a file short or full of zeros, even after a rename.
      return bytes.toString("latin1", 0, DIGEST_LENGTH) === digest(body) ? JSON.parse(body.toString()) : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: string, value: unknown): void {
    const body = JSON.stringify(value);
    this.replace(`${digest(key)}.entry`, digest(body) + body);
  }

  /** Gives the path of the file, for Node to read. */
  writeMap(key: string, map: object): string | undefined {
    return this.replace(`${digest(key)}.map`, JSON.stringify(map));
  }

  /** Readers see the old file or the new one, whole. Of two writers the later wins. */
  private replace(name: string, content: string): string | undefined {
    if (this.folder === undefined) return undefined;
    const file = join(this.folder, name);
    const temporary = `${file}.${crypto().randomUUID()}.tmp`;
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      try {
        writeFileSync(temporary, content);
        renameSync(temporary, file);
      } finally {
        rmSync(temporary, { force: true });
      }
      prune(this.folder);
      return file;
    } catch {
      // The folder is read-only or the disk is full.
      return undefined;
    }
  }
}
