/** The wait that a Retry-After header asks for, in seconds or as a date. 0 if it asks for none. */
export function retryAfterMs(header: string | null | undefined): number {
  const text = header?.trim() ?? "";
  return Math.max(0, (/^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - Date.now()) || 0);
}
