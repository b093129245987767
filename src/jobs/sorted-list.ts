/** Distinct texts in order. Most are added at the end, which is cheap. */
export class SortedList {
  private readonly items: string[] = [];

  get size(): number {
    return this.items.length;
  }

  add(item: string): void {
    const at = this.countBefore(item);
    if (this.items[at] !== item) this.items.splice(at, 0, item);
  }

  delete(item: string): void {
    const at = this.countBefore(item);
    if (this.items[at] === item) this.items.splice(at, 1);
  }

  find(holds: (item: string) => boolean): string | undefined {
    return this.items.find(holds);
  }

  lastBefore(before: string, limit: number): string[] {
    const end = this.countBefore(before);
    return this.items.slice(Math.max(0, end - limit), end);
  }

  private countBefore(item: string): number {
    let low = 0;
    for (let high = this.items.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.items[middle] < item) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
