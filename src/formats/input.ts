import { InputError } from "../core/faults.js";
import { Allowance, withoutBlankEnd } from "./allowance.js";
import { DEFAULT_MAX_BYTES, GZIP, gunzip, type NamedFile, startsWith, TooLargeError, toText } from "./decode.js";
import { refusal } from "./notes.js";
import { unzip, ZIP } from "./zip.js";

export type { NamedFile };

/** What operating systems and Excel leave in a folder. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$|~\$)/i;
const COMPOUND_FILE = [0xd0, 0xcf, 0x11, 0xe0];
const WORKBOOK_MANIFEST = "[Content_Types].xml";
/** A workbook inside a zip is the deepest that people send. */
const DEEPEST_ARCHIVE = 2;

/** One file with gzip and zip undone. A workbook stays one file, with its archive's entries as `parts`. */
export class InputFile {
  #decoded: string | undefined;
  #start: string | undefined;
  #text: string | undefined;
  #tableText: string | undefined;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    readonly allowance: Allowance,
    readonly parts?: NamedFile[],
  ) {}

  /** The name without its folders and ".gz". */
  get baseName(): string {
    return this.name.slice(Math.max(this.name.lastIndexOf("/"), this.name.lastIndexOf("\\")) + 1).replace(/\.gz$/i, "");
  }

  get text(): string {
    this.#text ??= this.#counted(this.#decode(), false);
    return this.#text;
  }

  /** The text of a CSV file, whose rows and columns are limited too. */
  get tableText(): string {
    this.#tableText ??= this.#counted(withoutBlankEnd(this.#decode()), true);
    return this.#tableText;
  }

  /** Its lines that are not empty, for a reader that keeps none of them. They do not count against the allowance. */
  *lines(): Generator<string> {
    for (const [line] of this.#decode().matchAll(/[^\r\n]+/g)) yield line;
  }

  /** The first of its text, enough to tell its format. */
  get start(): string {
    this.#start ??= this.#decode().trimStart().slice(0, 100_000);
    return this.#start;
  }

  #decode(): string {
    if (this.parts) throw refusal("This is a workbook, not text.", this.name || []);
    this.#decoded ??= naming(this.name, () => toText(this.bytes));
    if (!/\S/.test(this.#decoded)) throw refusal("The file is empty.", this.name || []);
    return this.#decoded;
  }

  #counted(text: string, isTable: boolean): string {
    naming(this.name, () => this.allowance.countText(text, { isTable }));
    return text;
  }
}

/** Undoes gzip and zip. All that comes out counts against `maxBytes` together. */
export function unpack(files: NamedFile[], maxBytes = DEFAULT_MAX_BYTES, allowance = new Allowance()): InputFile[] {
  let spareBytes = maxBytes;
  const open = ({ name, bytes: packed }: NamedFile, depth: number): InputFile[] => {
    const bytes = startsWith(packed, GZIP) ? naming(name, () => gunzip(packed, Math.max(1, spareBytes))) : packed;
    if (bytes.length > spareBytes) throw new TooLargeError(maxBytes);
    if (startsWith(bytes, COMPOUND_FILE)) {
      const cause = "This workbook is password-protected, or in Excel's old format (.xls).";
      throw refusal(`${cause} Save it as .xlsx with no password.`, name || []);
    }
    if (!ZIP.some((signature) => startsWith(bytes, signature))) {
      spareBytes -= bytes.length;
      return [new InputFile(name, bytes, allowance)];
    }
    if (depth >= DEEPEST_ARCHIVE) throw refusal("Archives lie too deep inside each other. Unpack this one.", name);
    const entries = naming(name, () => unzip(bytes, spareBytes, allowance));
    if (entries.some((entry) => entry.name === WORKBOOK_MANIFEST)) {
      for (const entry of entries) spareBytes -= entry.bytes.length;
      return [new InputFile(name, bytes, allowance, entries)];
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
