import { InputError } from "../core/faults.js";
import { DEFAULT_MAX_BYTES, decodeText, GZIP, gunzip, startsWith, TooLargeError } from "./decode.js";
import { type Notes, refusal } from "./notes.js";
import { unzip, ZIP } from "./zip.js";

export interface NamedFile {
  /** For messages, and to tell the files of a folder apart. It is never opened. */
  name: string;
  bytes: Uint8Array;
}

/** What operating systems and Excel leave in a folder. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$|~\$)/i;
const WORKBOOK_MANIFEST = "[Content_Types].xml";
/** A workbook inside a zip is the deepest that people send. */
const DEEPEST_ARCHIVE = 2;

/** One file with gzip and zip undone. A workbook stays one file, with its archive's entries as `parts`. */
export class InputFile {
  #text: string | undefined;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    private readonly notes: Notes,
    readonly parts?: NamedFile[],
  ) {}

  /** The name without its folders and ".gz". */
  get baseName(): string {
    return this.name.slice(Math.max(this.name.lastIndexOf("/"), this.name.lastIndexOf("\\")) + 1).replace(/\.gz$/i, "");
  }

  get text(): string {
    if (this.parts) throw refusal("This is a workbook, not text.", this.name || []);
    this.#text ??= naming(this.name, () =>
      decodeText(this.bytes, Infinity, (message) => this.notes.warn(message, this.name || undefined)),
    );
    if (!/\S/.test(this.#text)) throw refusal("The file is empty.", this.name || []);
    return this.#text;
  }

  /** The first of its text, enough to tell its format. */
  get start(): string {
    return this.text.trimStart().slice(0, 100_000);
  }
}

/** Undoes gzip and zip. All that comes out counts against `maxBytes` together. */
export function unpack(files: NamedFile[], notes: Notes, maxBytes = DEFAULT_MAX_BYTES): InputFile[] {
  let spareBytes = maxBytes;
  const open = ({ name, bytes: packed }: NamedFile, depth: number): InputFile[] => {
    const bytes = startsWith(packed, GZIP) ? naming(name, () => gunzip(packed, Math.max(1, spareBytes))) : packed;
    if (bytes.length > spareBytes) throw new TooLargeError(maxBytes);
    if (!ZIP.some((signature) => startsWith(bytes, signature))) {
      spareBytes -= bytes.length;
      return [new InputFile(name, bytes, notes)];
    }
    if (depth >= DEEPEST_ARCHIVE) throw refusal("Archives lie too deep inside each other. Unpack this one.", name);
    const entries = naming(name, () => unzip(bytes, spareBytes));
    if (entries.some((entry) => entry.name === WORKBOOK_MANIFEST)) {
      for (const entry of entries) spareBytes -= entry.bytes.length;
      return [new InputFile(name, bytes, notes, entries)];
    }
    if (entries.some((entry) => entry.name === "META-INF/manifest.xml")) {
      throw refusal("This is an OpenDocument file (.ods). Save it as .xlsx.", name || []);
    }
    return entries.filter((entry) => !CLUTTER.test(entry.name)).flatMap((entry) => open(entry, depth + 1));
  };
  try {
    return files.filter(({ name }) => files.length === 1 || !CLUTTER.test(name)).flatMap((file) => open(file, 0));
  } catch (error) {
    throw error instanceof TooLargeError ? new TooLargeError(maxBytes) : error;
  }
}

/** Puts the file's name, if it has one, before the message of a refusal. */
export function naming<Value>(name: string, action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw name && error instanceof InputError ? refusal(error.message, name) : error;
  }
}
