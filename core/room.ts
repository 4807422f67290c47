/** Counts the calls that are under way, so that neither all merchants nor any one has too many. */
export class Room {
  private readonly most: number;
  readonly mostPerKey: number;
  private readonly counts = new Map<string, number>();
  private total = 0;

  constructor(most: number, mostPerKey: number) {
    this.most = most;
    this.mostPerKey = mostPerKey;
  }

  /** Returns what gives the place up again, or undefined if there is none. */
  enter(key: string): (() => void) | undefined {
    if (this.total >= this.most || (this.counts.get(key) ?? 0) >= this.mostPerKey) return undefined;
    this.count(key, 1);
    return () => this.count(key, -1);
  }

  private count(key: string, change: number): void {
    const next = (this.counts.get(key) ?? 0) + change;
    if (next > 0) this.counts.set(key, next);
    else this.counts.delete(key);
    this.total += change;
  }
}
