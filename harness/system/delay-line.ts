/** Hands items on when they are due, the earliest first. Those that are due together keep their order. */
export class DelayLine<Item> {
  private readonly held: { item: Item; dueAtMs: number }[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly deliver: (item: Item) => void) {}

  /** `dueAtMs` is by `performance.now()`. */
  add(item: Item, dueAtMs: number): void {
    const place = this.held.findLastIndex((other) => other.dueAtMs <= dueAtMs) + 1;
    this.held.splice(place, 0, { item, dueAtMs });
    if (place === 0) this.wait();
  }

  private wait(): void {
    clearTimeout(this.timer);
    const [next] = this.held;
    if (next)
      this.timer = setTimeout(
        () => this.release(),
        Math.max(1, Math.ceil(next.dueAtMs - performance.now())),
      );
  }

  private release(): void {
    const nowMs = performance.now();
    const due = this.held.findLastIndex(({ dueAtMs }) => dueAtMs <= nowMs) + 1;
    for (const { item } of this.held.splice(0, due)) this.deliver(item);
    this.wait();
  }
}
