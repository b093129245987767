import { type FileHandle, mkdir, open, readdir, readFile, rename, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import { messageOf, UnavailableError } from "../backend.js";
import { type DocumentName, type Documents, entriesOf } from "../documents.js";
import {
  checkFormatVersion,
  DamagedError,
  FORMAT_VERSION,
  failedByDamage,
  type JobRecord,
  withKind,
} from "../record.js";
import { Turns } from "../turns.js";
import { checksumOf, SMALL_FILE_BYTES, sha256, writeDurably } from "./disk.js";

export interface StoredJob {
  record: JobRecord;
  /** SHA-256 of each document as it is stored, so that a damaged one is never served as a result. */
  checksums: Partial<Record<DocumentName, string>>;
}

/** `accepted` is a copy of the first record: enough to tell a job's owner if `record` is damaged. */
type FileKind = DocumentName | "record" | "accepted" | "next";
const RECORD_PARTS: string[] = ["record", "accepted", "next"];
/** A nearly full disk still takes a few bytes, so the probe writes as much as a small job does. */
const SMALL_JOB_BYTES = 32 * 1024;
const RECENT_DOCUMENTS = 32;
const FILE_NAME = /^([0-9a-f-]{36})\.(\w+)\.(json|gz)$/;

/** Each job as a few files, `<id>.<part>.json` or, for a document, `.gz`. Renaming the record commits a write. */
export class JobFiles {
  private readonly directory: string;
  /** Missing on systems that cannot open a directory. */
  private directoryHandle: FileHandle | undefined;
  /** By checksum. A document is mostly read right after it is written. */
  private readonly recentDocuments = new Map<string, Buffer>();
  private readonly largeReads = new Turns();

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
    const filesById = new Map<string, { name: string; part: string }[]>();
    for (const name of await readdir(this.directory)) {
      const [, id, part] = FILE_NAME.exec(name) ?? [];
      if (id) filesById.set(id, [...(filesById.get(id) ?? []), { name, part }]);
    }
    const jobs: StoredJob[] = [];
    for (const [id, files] of filesById) {
      const isCommitted = files.some(({ part }) => part === "record");
      const sound = isCommitted ? await this.load(id, "record") : undefined;
      const stored = sound ?? (isCommitted ? await this.recover(id, files) : undefined);
      if (stored) jobs.push(stored);
      for (const { name, part } of files) {
        const isKept = stored && (part === "record" || part === "accepted" || part in stored.checksums);
        if (!isKept) await rm(join(this.directory, name), { force: true });
      }
    }
    return jobs;
  }

  async save({ record, checksums }: StoredJob, documents: Documents<Buffer> = {}): Promise<StoredJob> {
    const { id } = record.job;
    const stored = { record, checksums: { ...checksums } };
    const files = new Map<FileKind, Buffer>();
    const dropped: DocumentName[] = [];
    for (const [name, bytes] of entriesOf(documents)) {
      if (bytes === null) {
        delete stored.checksums[name];
        dropped.push(name);
        continue;
      }
      const checksum = await checksumOf(bytes);
      stored.checksums[name] = checksum;
      files.set(name, bytes);
      this.keepAtHand(checksum, bytes);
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
    await Promise.allSettled(dropped.map((name) => rm(this.path(id, name), { force: true })));
    return stored;
  }

  async readDocument({ record, checksums }: StoredJob, name: DocumentName): Promise<Buffer | undefined> {
    const checksum = checksums[name];
    if (!checksum) return undefined;
    const recent = this.recentDocuments.get(checksum);
    if (recent) return recent;
    const bytes =
      (await this.readIfPresent(this.path(record.job.id, name))) ??
      (await this.readIfPresent(this.plainPath(record.job.id, name)));
    if (!bytes) return undefined;
    if ((await checksumOf(bytes)) === checksum) return bytes;
    throw new DamagedError(`The stored ${name} of job ${record.job.id} is damaged. Submit the job again.`);
  }

  async remove({ record, checksums }: StoredJob): Promise<void> {
    const { id } = record.job;
    await rm(this.path(id, "record"), { force: true }).catch((error) => Promise.reject(unavailable(error)));
    const parts = ["accepted", ...Object.keys(checksums)] as FileKind[];
    const paths = new Set(parts.flatMap((part) => [this.path(id, part), this.plainPath(id, part)]));
    await Promise.allSettled([...paths].map((path) => rm(path, { force: true })));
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
    if (!file.stored || file.sha256 !== sealOf(file.stored)) return undefined;
    return { ...file.stored, record: withKind(file.stored.record) };
  }

  /** Fails a job whose record is damaged, since how far it had come is unknown. With no copy, sets its files aside. */
  private async recover(id: string, files: { name: string }[]): Promise<StoredJob | undefined> {
    const accepted = await this.load(id, "accepted");
    if (accepted) {
      this.log.error({ jobId: id }, "job record is damaged; the job is marked as failed");
      const stored = { ...accepted, record: failedByDamage(accepted.record, 2) };
      return this.save(stored).catch(() => stored);
    }
    const damagedDir = join(this.dataDir, "damaged");
    this.log.error({ jobId: id, damagedDir }, "job record is damaged beyond repair; its files are set aside");
    await mkdir(damagedDir, { recursive: true, mode: 0o700 });
    for (const { name } of files) await rename(join(this.directory, name), join(damagedDir, name));
    return undefined;
  }

  /** Large files are read one at a time, since a request is charged for one only once it is in memory. */
  private async readIfPresent(path: string): Promise<Buffer | undefined> {
    try {
      const { size } = await stat(path);
      return await (size <= SMALL_FILE_BYTES ? readFile(path) : this.largeReads.take(() => readFile(path)));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw unavailable(error);
    }
  }

  private keepAtHand(checksum: string, bytes: Buffer): void {
    if (bytes.length <= SMALL_FILE_BYTES) this.recentDocuments.set(checksum, bytes);
    const [oldest] = this.recentDocuments.keys();
    if (this.recentDocuments.size > RECENT_DOCUMENTS) this.recentDocuments.delete(oldest);
  }

  private path(id: string, part: FileKind): string {
    return RECORD_PARTS.includes(part) ? this.plainPath(id, part) : join(this.directory, `${id}.${part}.gz`);
  }

  /** Format version 1 kept documents under this name too. */
  private plainPath(id: string, part: FileKind): string {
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
