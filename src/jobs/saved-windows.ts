import { deserialize, serialize } from "node:v8";
import type { SavedWindow } from "../studies/controls.js";
import { UnavailableError } from "./backend.js";
import { type Documents, unpack } from "./documents.js";
import type { JobRecord } from "./record.js";
import type { JobStore } from "./store.js";

/** The windows of a rolling horizon that are not stored yet. Each save adds one document, and changes none. */
export class WindowLog {
  private readonly unsaved: SavedWindow[] = [];

  constructor(private documentCount: number) {}

  add(window: SavedWindow): void {
    this.unsaved.push(window);
  }

  /** `write` stores the documents, and their new number in the record. */
  async save(write: (documents: Documents, documentCount: number) => Promise<unknown>): Promise<void> {
    const windowCount = this.unsaved.length;
    if (windowCount === 0) return;
    await write({ [`windows${this.documentCount}`]: serialize(this.unsaved) }, this.documentCount + 1);
    this.unsaved.splice(0, windowCount);
    this.documentCount++;
  }
}

/** Replays the log. A document that is damaged leaves a gap, and only the windows before the gap count. */
export async function readSavedWindows(store: JobStore, record: JobRecord): Promise<SavedWindow[]> {
  const windows: SavedWindow[] = [];
  for (let number = 0; number < (record.windowDocuments ?? 0); number++) {
    try {
      const saved: SavedWindow[] = deserialize(await unpack(await store.document(record, `windows${number}`)));
      for (const window of saved) if (window.index <= windows.length) windows.splice(window.index, Infinity, window);
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
    }
  }
  return windows;
}
