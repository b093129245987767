export type Ints = StaticArray<i32>;
export type Reals = StaticArray<f64>;

export const NONE = -1;
export const NO_ENTRY = 1e-12;

export const ints = (length: i32): Ints => new StaticArray<i32>(length);
export const reals = (length: i32): Reals => new StaticArray<f64>(length);

/** The same numbers, in storage of at least this length. */
export function reaching<Item>(items: StaticArray<Item>, length: i32): StaticArray<Item> {
  if (length <= items.length) return items;
  const longer = new StaticArray<Item>(max(length, items.length + (items.length >> 1)));
  memory.copy(changetype<usize>(longer), changetype<usize>(items), items.length * sizeof<Item>());
  return longer;
}

/** Whole numbers in order of arrival. */
export class Stack {
  items: Ints = ints(64);
  count: i32 = 0;

  push(item: i32): void {
    if (this.count === this.items.length) this.items = reaching(this.items, this.count + 1);
    this.items[this.count++] = item;
  }
}

/** The rows or the columns of a sparse matrix. Any of them may grow at any time. */
export class SparseLists {
  starts: Ints = ints(64);
  ends: Ints = ints(64);
  indices: Ints = ints(256);
  values: Reals = reals(256);
  private limits: Ints = ints(64);
  private used: i32 = 0;

  /** Empties all lists, and keeps the storage. */
  clear(): void {
    const bytes = this.starts.length * sizeof<i32>();
    memory.fill(changetype<usize>(this.starts), 0, bytes);
    memory.fill(changetype<usize>(this.ends), 0, bytes);
    memory.fill(changetype<usize>(this.limits), 0, bytes);
    this.used = 0;
  }

  /** Lets lists up to this count be read and written. */
  reach(count: i32): void {
    if (count <= this.starts.length) return;
    this.starts = reaching(this.starts, count);
    this.ends = reaching(this.ends, count);
    this.limits = reaching(this.limits, count);
  }

  @inline lengthOf(list: i32): i32 {
    return this.ends[list] - this.starts[list];
  }

  @inline dot(list: i32, vector: Reals): f64 {
    let product = 0.0;
    for (let entry = this.starts[list], end = this.ends[list]; entry < end; entry++)
      product += this.values[entry] * vector[this.indices[entry]];
    return product;
  }

  push(list: i32, index: i32, value: f64): void {
    if (this.ends[list] === this.limits[list])
      this.reserve(list, this.limits[list] === this.used ? 1 : this.lengthOf(list) + 1);
    const entry = this.ends[list]++;
    this.indices[entry] = index;
    this.values[entry] = value;
  }

  /** Makes room for more entries. The last list grows in place, and any other moves behind it. */
  reserve(list: i32, count: i32): void {
    const start = this.starts[list];
    const length = this.ends[list] - start;
    const to = this.limits[list] === this.used ? start : this.used;
    this.used = this.limits[list] = to + length + count;
    if (this.used > this.indices.length) {
      this.indices = reaching(this.indices, this.used);
      this.values = reaching(this.values, this.used);
    }
    for (let k = 0; to !== start && k < length; k++) {
      this.indices[to + k] = this.indices[start + k];
      this.values[to + k] = this.values[start + k];
    }
    this.starts[list] = to;
    this.ends[list] = to + length;
  }

  /** Makes a list hold a gathered vector. */
  assign(list: i32, vector: SparseVector): void {
    this.ends[list] = this.starts[list];
    this.reserve(list, vector.count);
    for (let k = 0, start = this.starts[list]; k < vector.count; k++) {
      this.indices[start + k] = vector.indices[k];
      this.values[start + k] = vector.values[vector.indices[k]];
    }
    this.ends[list] += vector.count;
  }

  /** Becomes the transpose of some of another matrix's lists. */
  transpose(other: SparseLists, lists: Stack, count: i32): void {
    this.clear();
    this.reach(count);
    const limits = this.limits;
    const ends = this.ends;
    const indices = other.indices;
    for (let k = 0; k < lists.count; k++)
      for (let entry = other.starts[lists.items[k]], end = other.ends[lists.items[k]]; entry < end; entry++)
        limits[indices[entry]]++;
    for (let list = 0; list < count; list++) {
      if (limits[list] === 0) continue;
      this.starts[list] = ends[list] = this.used;
      this.used = limits[list] += this.used;
    }
    this.indices = reaching(this.indices, this.used);
    this.values = reaching(this.values, this.used);
    for (let k = 0; k < lists.count; k++) {
      const list = lists.items[k];
      for (let entry = other.starts[list], end = other.ends[list]; entry < end; entry++) {
        const own = ends[indices[entry]]++;
        this.indices[own] = list;
        this.values[own] = other.values[entry];
      }
    }
  }
}

/** A vector with a bit for each entry that may be other than 0, so that a pass over it skips 32 zeros at a time. */
export class SparseVector {
  values: Reals = reals(0);
  marks: Ints = ints(0);
  /** The entries other than 0, as of the last `gather`. */
  indices: Ints = ints(0);
  count: i32 = 0;

  reach(length: i32): void {
    this.values = reaching(this.values, length);
    this.indices = reaching(this.indices, length);
    if (this.marks.length << 5 < length) this.marks = ints((length + 1023) >> 5);
  }

  @inline add(index: i32, value: f64): void {
    this.values[index] += value;
    this.marks[index >> 5] |= 1 << index;
  }

  /** Adds a multiple of a list. Returns its length. */
  @inline addList(lists: SparseLists, list: i32, factor: f64): i32 {
    const own = this.values;
    const marks = this.marks;
    const indices = lists.indices;
    const values = lists.values;
    const start = lists.starts[list];
    const end = lists.ends[list];
    for (let entry = start; entry < end; entry++) {
      const index = indices[entry];
      own[index] += factor * values[entry];
      marks[index >> 5] |= 1 << index;
    }
    return end - start;
  }

  gather(): SparseVector {
    const values = this.values;
    const marks = this.marks;
    const indices = this.indices;
    let count = 0;
    for (let word = 0, wordCount = marks.length; word < wordCount; word++) {
      for (let bits = marks[word]; bits !== 0; bits &= bits - 1) {
        const index = (word << 5) + ctz(bits);
        if (abs(values[index]) > NO_ENTRY) indices[count++] = index;
        else values[index] = 0;
      }
    }
    this.count = count;
    return this;
  }

  /** Nothing may have been added since the last `gather`. */
  clear(): SparseVector {
    const values = this.values;
    const indices = this.indices;
    for (let k = 0, count = this.count; k < count; k++) values[indices[k]] = 0;
    memory.fill(changetype<usize>(this.marks), 0, this.marks.length * sizeof<i32>());
    this.count = 0;
    return this;
  }
}

/** A sum of a few short lists, for which a pass over a `SparseVector`'s marks would take too long. */
export class Sum {
  indices: Ints = ints(0);
  count: i32 = 0;
  private values: Reals = reals(0);

  /** Every entry of the last sum must have been taken. */
  start(length: i32): Sum {
    this.indices = reaching(this.indices, length);
    this.values = reaching(this.values, length);
    this.count = 0;
    return this;
  }

  addList(lists: SparseLists, list: i32, factor: f64): void {
    for (let entry = lists.starts[list]; entry < lists.ends[list]; entry++) {
      const index = lists.indices[entry];
      if (this.values[index] === 0) this.indices[this.count++] = index;
      const value = this.values[index] + factor * lists.values[entry];
      // An entry that cancels must not look unseen.
      this.values[index] = value === 0 ? f64.MIN_NORMAL_VALUE : value;
    }
  }

  take(k: i32): f64 {
    const value = this.values[this.indices[k]];
    this.values[this.indices[k]] = 0;
    return value;
  }
}
