/** Counts what really happened, so that a report shows a fault that was never injected as missing. */
export class Tally {
  readonly counts: Record<string, number> = {};

  add(name: string): void {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }

  get total(): number {
    return Object.values(this.counts).reduce((total, count) => total + count, 0);
  }

  toString(): string {
    const names = Object.keys(this.counts).sort();
    return names.map((name) => `${name} ${this.counts[name]}`).join(', ') || 'none';
  }
}
