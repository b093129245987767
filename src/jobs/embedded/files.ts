import { type FileHandle, mkdir, open, readdir, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import { DOCUMENT_NAMES, type DocumentName, type Documents, messageOf, UnavailableError } from "../backend.js";
import { checkFormatVersion, DamagedError, ended, FORMAT_VERSION, type JobRecord } from "../record.js";
import { checksumOf, SMALL_FILE_BYTES, sha256, writeDurably } from "./disk.js";

export interface StoredJob {
  record: JobRecord;
  /** SHA-256 of each document, so that a damaged one is never served as a result. */
  checksums: Partial<Record<DocumentName, string>>;
}

/** `accepted` is a copy of the first record: enough to tell a job's owner if `record` is damaged. */
type Part = DocumentName | "record" | "accepted" | "next";
const PARTS: Part[] = ["next", "accepted", ...DOCUMENT_NAMES];
/** A nearly full disk still takes a few bytes, so the probe writes as much as a small job does. */
const SMALL_JOB_BYTES = 32 * 1024;
const RECENT_DOCUMENTS = 32;
const FILE_NAME = /^([0-9a-f-]{36})\.(\w+)\.json$/;

/** Each job as a few files, `<id>.<part>.json`. Renaming its record into place is what commits a write. */
export class JobFiles {
  private readonly directory: string;
  /** Missing on systems that cannot open a directory. */
  private directoryHandle: FileHandle | undefined;
  /** By checksum. A document is mostly read right after it is written. */
  private readonly recentDocuments = new Map<string, Buffer>();

  constructor(
    private readonly dataDir: string,
    private readonly log: Logger,
  ) {
    this.directory = join(dataDir, "jobs");
  }

  async create(): Promise<void> {
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    this.directoryHandle = await open(this.directory).catch(() => undefined);
  }

  async close(): Promise<void> {
    await this.directoryHandle?.close();
  }

  /** Every stored job. Files that no record commits are left from a crash, and are removed. */
  async loadAll(): Promise<StoredJob[]> {
    const names = new Set(await readdir(this.directory));
    const jobs: StoredJob[] = [];
    for (const name of names) {
      const [, id, part] = FILE_NAME.exec(name) ?? [];
      if (part === "record") {
        const stored = (await this.load(id, "record")) ?? (await this.recover(id));
        if (stored) jobs.push(stored);
      } else if (id && (part === "next" || !names.has(`${id}.record.json`))) {
        await rm(join(this.directory, name), { force: true });
      }
    }
    return jobs;
  }

  async save({ record, checksums }: StoredJob, documents: Documents = {}): Promise<StoredJob> {
    const { id } = record.job;
    const stored = { record, checksums: { ...checksums } };
    const files = new Map<Part, Buffer>();
    for (const name of DOCUMENT_NAMES) {
      if (documents[name] === undefined) continue;
      const bytes = Buffer.from(documents[name]);
      stored.checksums[name] = await checksumOf(bytes);
      files.set(name, bytes);
      this.keepAtHand(stored.checksums[name], bytes);
    }
    const text = Buffer.from(JSON.stringify({ formatVersion: FORMAT_VERSION, sha256: sealOf(stored), stored }));
    files.set("next", text);
    if (record.revision === 1) files.set("accepted", text);

    try {
      const writes = await Promise.allSettled(
        [...files].map(([part, data]) => writeDurably(this.path(id, part), data)),
      );
      for (const write of writes) if (write.status === "rejected") throw write.reason;
      await rename(this.path(id, "next"), this.path(id, "record"));
    } catch (error) {
      await Promise.allSettled([...files.keys()].map((part) => rm(this.path(id, part), { force: true })));
      throw unavailable(error);
    }
    // Makes the rename last. Some systems cannot sync a directory, and the write has taken effect either way.
    await this.directoryHandle?.sync().catch(() => {});
    return stored;
  }

  async readDocument({ record, checksums }: StoredJob, name: DocumentName): Promise<Buffer | undefined> {
    if (!checksums[name]) return undefined;
    const recent = this.recentDocuments.get(checksums[name]);
    if (recent) return recent;
    const bytes = await readFile(this.path(record.job.id, name)).catch((error) => {
      if (error.code !== "ENOENT") throw unavailable(error);
    });
    if (!bytes) return undefined;
    if ((await checksumOf(bytes)) === checksums[name]) return bytes;
    throw new DamagedError(`The stored ${name} of job ${record.job.id} is damaged. Submit the job again.`);
  }

  async remove(id: string): Promise<void> {
    await rm(this.path(id, "record"), { force: true }).catch((error) => Promise.reject(unavailable(error)));
    await Promise.allSettled(PARTS.map((part) => rm(this.path(id, part), { force: true })));
  }

  async probe(): Promise<void> {
    const path = join(this.dataDir, "probe");
    try {
      await writeDurably(path, Buffer.alloc(SMALL_JOB_BYTES)).finally(() => rm(path, { force: true }));
    } catch (error) {
      throw unavailable(error);
    }
  }

  private async load(id: string, part: "record" | "accepted"): Promise<StoredJob | undefined> {
    const text = await readFile(this.path(id, part), "utf8").catch((error) => {
      if (error.code === "ENOENT" || error.code === "EIO") return "";
      throw error;
    });
    let file: { formatVersion: number; sha256: string; stored: StoredJob };
    try {
      file = JSON.parse(text);
      if (!Number.isInteger(file.formatVersion)) return undefined;
    } catch {
      return undefined;
    }
    checkFormatVersion(file.formatVersion, this.path(id, part));
    return file.stored && file.sha256 === sealOf(file.stored) ? file.stored : undefined;
  }

  /** Fails a job whose record is damaged, since how far it had come is unknown. With no copy, sets its files aside. */
  private async recover(id: string): Promise<StoredJob | undefined> {
    const accepted = await this.load(id, "accepted");
    if (accepted) {
      this.log.error({ jobId: id }, "job record is damaged; the job is marked as failed");
      const error = { code: "storageDamaged", message: "Its stored record was damaged. Submit it again." } as const;
      const stored = { ...accepted, record: ended({ ...accepted.record, revision: 2 }, { status: "failed", error }) };
      return this.save(stored).catch(() => stored);
    }
    const damagedDir = join(this.dataDir, "damaged");
    this.log.error({ jobId: id, damagedDir }, "job record is damaged beyond repair; its files are set aside");
    await mkdir(damagedDir, { recursive: true, mode: 0o700 });
    const parts: Part[] = [...PARTS, "record"];
    await Promise.allSettled(parts.map((part) => rename(this.path(id, part), join(damagedDir, `${id}.${part}.json`))));
    return undefined;
  }

  private keepAtHand(checksum: string, bytes: Buffer): void {
    if (bytes.length <= SMALL_FILE_BYTES) this.recentDocuments.set(checksum, bytes);
    const [oldest] = this.recentDocuments.keys();
    if (this.recentDocuments.size > RECENT_DOCUMENTS) this.recentDocuments.delete(oldest);
  }

  private path(id: string, part: Part): string {
    return join(this.directory, `${id}.${part}.json`);
  }
}

function sealOf(stored: StoredJob): string {
  return sha256(JSON.stringify(stored));
}

function unavailable(error: unknown): UnavailableError {
  // The code and its meaning, without the path that Node adds after the comma.
  return new UnavailableError(`The data directory (DATA_DIR) cannot be used (${messageOf(error).split(",")[0]}).`);
}
