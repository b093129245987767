export function doubled<Numbers extends Int8Array | Int32Array | Float64Array>(numbers: Numbers, least = 0): Numbers {
  const length = Math.max(2 * numbers.length, least);
  const longer = new (numbers.constructor as new (length: number) => Numbers)(length);
  longer.set(numbers);
  return longer;
}

/** The rows or the columns of a sparse matrix. Any of them may grow at any time. */
export class SparseLists {
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  indices = new Int32Array(256);
  values = new Float64Array(256);
  #limits = new Int32Array(64);
  #used = 0;

  /** Empties all lists, and keeps the storage. */
  clear(): void {
    for (const marks of [this.starts, this.ends, this.#limits]) marks.fill(0);
    this.#used = 0;
  }

  /** Lets lists up to this count be read and written. */
  reach(count: number): void {
    if (count <= this.starts.length) return;
    this.starts = doubled(this.starts, count);
    this.ends = doubled(this.ends, count);
    this.#limits = doubled(this.#limits, count);
  }

  lengthOf(list: number): number {
    return this.ends[list] - this.starts[list];
  }

  push(list: number, index: number, value: number): void {
    if (this.ends[list] === this.#limits[list]) {
      const isLast = this.#limits[list] === this.#used;
      this.reserve(list, isLast ? 1 : this.lengthOf(list) + 1);
    }
    const entry = this.ends[list]++;
    this.indices[entry] = index;
    this.values[entry] = value;
  }

  /** Makes room for more entries. The last list grows in place, and any other moves behind it. */
  reserve(list: number, count: number): void {
    const start = this.starts[list];
    const length = this.ends[list] - start;
    const to = this.#limits[list] === this.#used ? start : this.#used;
    this.#used = this.#limits[list] = to + length + count;
    if (this.#used > this.indices.length) {
      this.indices = doubled(this.indices, this.#used);
      this.values = doubled(this.values, this.#used);
    }
    const { indices, values } = this;
    for (let k = 0; to !== start && k < length; k++) {
      indices[to + k] = indices[start + k];
      values[to + k] = values[start + k];
    }
    this.starts[list] = to;
    this.ends[list] = to + length;
  }

  /** Makes a list hold a gathered vector. */
  assign(list: number, { indices, values, count }: SparseVector): void {
    this.ends[list] = this.starts[list];
    this.reserve(list, count);
    const { indices: ownIndices, values: ownValues } = this;
    const start = this.starts[list];
    for (let k = 0; k < count; k++) {
      ownIndices[start + k] = indices[k];
      ownValues[start + k] = values[indices[k]];
    }
    this.ends[list] += count;
  }

  /** Becomes the transpose of some of another matrix's lists. */
  transpose(other: SparseLists, lists: Int32Array, count: number): void {
    const { starts, ends, indices, values } = other;
    const lengths = new Int32Array(count);
    for (let k = 0; k < lists.length; k++)
      for (let entry = starts[lists[k]], end = ends[lists[k]]; entry < end; entry++) lengths[indices[entry]]++;
    this.clear();
    this.reach(count);
    for (let list = 0; list < count; list++) if (lengths[list] > 0) this.reserve(list, lengths[list]);
    const { ends: ownEnds, indices: ownIndices, values: ownValues } = this;
    for (let k = 0; k < lists.length; k++) {
      for (let entry = starts[lists[k]], end = ends[lists[k]]; entry < end; entry++) {
        const own = ownEnds[indices[entry]]++;
        ownIndices[own] = lists[k];
        ownValues[own] = values[entry];
      }
    }
  }
}

export const NO_ENTRY = 1e-12;

/** A vector with a bit for each entry that may be other than 0, so that a pass over it skips 32 zeros at a time. */
export class SparseVector {
  readonly values: Float64Array;
  readonly marks: Int32Array;
  /** The entries other than 0, as of the last `gather`. */
  readonly indices: Int32Array;
  count = 0;

  constructor(length: number) {
    this.values = new Float64Array(length);
    this.marks = new Int32Array((length + 31) >> 5);
    this.indices = new Int32Array(length);
  }

  add(index: number, value: number): void {
    this.values[index] += value;
    this.marks[index >> 5] |= 1 << index;
  }

  /** Adds a multiple of a list. Returns its length. */
  addList({ starts, ends, indices, values }: SparseLists, list: number, factor: number): number {
    const { values: own, marks } = this;
    for (let entry = starts[list], end = ends[list]; entry < end; entry++) {
      const index = indices[entry];
      own[index] += factor * values[entry];
      marks[index >> 5] |= 1 << index;
    }
    return ends[list] - starts[list];
  }

  gather(): this {
    const { values, marks, indices } = this;
    let count = 0;
    for (let word = 0; word < marks.length; word++) {
      for (let bits = marks[word]; bits !== 0; bits &= bits - 1) {
        const index = (word << 5) + 31 - Math.clz32(bits & -bits);
        if (Math.abs(values[index]) > NO_ENTRY) indices[count++] = index;
        else values[index] = 0;
      }
    }
    this.count = count;
    return this;
  }

  /** Nothing may have been added since the last `gather`. */
  clear(): this {
    const { values, indices, count } = this;
    for (let k = 0; k < count; k++) values[indices[k]] = 0;
    this.marks.fill(0);
    this.count = 0;
    return this;
  }
}
