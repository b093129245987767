import { distance } from "fastest-levenshtein";

const simplify = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");

/** ` Did you mean "x"?` for the known name nearest to `name`, or nothing when none is near. */
export function didYouMean(name: string, knownNames: Iterable<string>): string {
  const wanted = simplify(name.slice(0, 100));
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(wanted.length / 3)) + 1;
  for (const known of knownNames) {
    const candidate = simplify(known);
    // A field named without its unit, such as "minUp", is nearer than its edit distance says.
    const isStem = wanted.length >= 3 && candidate.startsWith(wanted) && candidate !== wanted;
    const edits = isStem ? 1 + candidate.length / 1000 : distance(wanted, candidate);
    if (edits < bestDistance) [best, bestDistance] = [known, edits];
  }
  return best === undefined ? "" : ` Did you mean "${best}"?`;
}
