/** Runs actions one after another, in the order in which they were given. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<Value>(action: () => Promise<Value>): Promise<Value> {
    const turn = this.last.then(action);
    const forget = (): void => {};
    this.last = turn.then(forget, forget);
    return turn;
  }
}

/** Lets all who ask for the same thing while it is under way have one answer. */
export class SharedWork<Value> {
  private readonly underWay = new Map<string, Promise<Value>>();

  join(key: string, start: () => Promise<Value>): Promise<Value> {
    const work = this.underWay.get(key) ?? start().finally(() => this.underWay.delete(key));
    this.underWay.set(key, work);
    return work;
  }

  /** Resolves once all that is under way now has ended. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.underWay.values());
  }
}
