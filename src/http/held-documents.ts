import type { FastifyRequest } from "fastify";
import type { JobDesk } from "../jobs/desk.js";
import type { DocumentName } from "../jobs/documents.js";
import type { JobRecord } from "../jobs/record.js";
import { SharedWork } from "../jobs/turns.js";
import { SMALL_BYTES } from "./memory-budget.js";
import { type HeldDocument, loanOf } from "./replies.js";
import type { TaskRunner } from "./tasks/task-runner.js";

/** Reads documents for requests and counts them against the budget. Any number of requests share one copy. */
export class HeldDocuments {
  private readonly reads = new SharedWork<Buffer>();
  private readonly inUse = new Map<string, WeakRef<Buffer>>();
  private readonly cleanup = new FinalizationRegistry<string>((name) => {
    if (!this.inUse.get(name)?.deref()) this.inUse.delete(name);
  });

  constructor(
    private readonly desk: JobDesk,
    private readonly tasks: TaskRunner,
  ) {}

  /** Mostly packed, which tasks and replies undo themselves. A case's scenario has its changes merged in. */
  async read(request: FastifyRequest, record: JobRecord, name: DocumentName): Promise<HeldDocument> {
    // No document changes once it can be read, and a job that is made anew under its id has another position.
    const sharedName = `${record.position} ${name}`;
    const bytes =
      this.inUse.get(sharedName)?.deref() ??
      (await this.reads.join(sharedName, () => this.load(request, record, name, sharedName)));
    loanOf(request).take(bytes.length, sharedName);
    return { bytes, sharedName };
  }

  async bytes(request: FastifyRequest, record: JobRecord, name: DocumentName): Promise<Buffer> {
    return (await this.read(request, record, name)).bytes;
  }

  private async load(
    request: FastifyRequest,
    record: JobRecord,
    name: DocumentName,
    sharedName: string,
  ): Promise<Buffer> {
    const isMerged = name === "scenario" && record.parentId !== undefined;
    const bytes = await (isMerged ? this.mergeCase(request, record) : this.desk.document(record, name));
    if (bytes.length <= SMALL_BYTES) return bytes;
    this.inUse.set(sharedName, new WeakRef(bytes));
    this.cleanup.register(bytes, sharedName);
    return bytes;
  }

  private async mergeCase(request: FastifyRequest, record: JobRecord): Promise<Buffer> {
    const { scenarioJson, batchCase } = await this.desk.unlessDeleted(record, this.desk.store.caseDocuments(record));
    const payloads = [scenarioJson, batchCase.changesJson, batchCase.commitmentJson].filter(
      (part) => part !== undefined,
    );
    for (const payload of payloads) loanOf(request).take(payload.length);
    return Buffer.from(await this.tasks.run(request, "mergeCase", { scenarioJson, ...batchCase }, payloads));
  }
}
