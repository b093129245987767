import { distance } from "fastest-levenshtein";

const simplify = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");

/** A user who follows a hint across one of these pairs gets a valid scenario that means something else. */
const OPPOSITES = [
  ["min", "max"],
  ["up", "down"],
  ["charge", "discharge"],
  ["buy", "sell"],
  ["startup", "shutdown"],
  ["initial", "final"],
];

/** Takes simplified names. */
function areOpposites(name: string, known: string): boolean {
  // The longer of a pair goes first, since "discharge" holds "charge".
  const sideOf = (text: string, pair: string[]): string | undefined =>
    pair.toSorted((a, b) => b.length - a.length).find((word) => text.includes(word));
  return OPPOSITES.some((pair) => {
    const sides = [name, known].map((text) => sideOf(text, pair));
    return sides[0] !== undefined && sides[1] !== undefined && sides[0] !== sides[1];
  });
}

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
    if (edits >= bestDistance || areOpposites(wanted, candidate)) continue;
    best = known;
    bestDistance = edits;
  }
  return best === undefined ? "" : ` Did you mean "${best}"?`;
}
