/** Seeded random choices (mulberry32). */
export function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const int = (least, most) => least + Math.floor(next() * (most - least + 1));
  return {
    int,
    chance: (share) => next() < share,
    pick: (choices) => choices[int(0, choices.length - 1)],
    list: (length, make) => Array.from({ length }, (_, index) => make(index)),
    maybe: (share, make) => (next() < share ? make() : undefined),
  };
}

/**
 * Runs `check` on `count` seeded cases, and names the seed and input of one that fails. PROPERTY_SEED picks other
 * cases and PROPERTY_SCALE multiplies their number. Returns how often `check` returned each label.
 */
export async function forAll(count, make, check) {
  const firstSeed = Number(process.env.PROPERTY_SEED ?? 1);
  const tally = {};
  for (let seed = firstSeed; seed < firstSeed + count * Number(process.env.PROPERTY_SCALE ?? 1); seed++) {
    const random = randomFrom(seed);
    const input = JSON.stringify(make(random));
    try {
      const label = await check(JSON.parse(input), random);
      tally[label] = (tally[label] ?? 0) + 1;
    } catch (error) {
      error.message = `${error.message}\nPROPERTY_SEED=${seed} ${input}`;
      throw error;
    }
  }
  return tally;
}
