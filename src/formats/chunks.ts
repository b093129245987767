const CHUNK_CHARACTERS = 1 << 16;

/** Many short texts as UTF-8, in chunks that suit a stream. Each has its own memory, so it can move between threads. */
export function* inChunks(texts: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let pending = "";
  for (const text of texts) {
    pending += text;
    if (pending.length < CHUNK_CHARACTERS) continue;
    yield encoder.encode(pending);
    pending = "";
  }
  if (pending) yield encoder.encode(pending);
}
