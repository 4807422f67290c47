import { createHash } from 'node:crypto';

/** Each name has its own stream, so an order's story does not depend on how the others were timed. */
export class Random {
  private readonly name: string;
  private drawn = 0;

  constructor(name: string) {
    this.name = name;
  }

  stream(name: string): Random {
    return new Random(`${this.name}/${name}`);
  }

  below(limit: number): number {
    this.drawn += 1;
    return (
      createHash('sha256').update(`${this.name}#${this.drawn}`).digest().readUInt32BE() % limit
    );
  }

  /** From one minor unit up to `most`. */
  amount(most: bigint): bigint {
    return 1n + (BigInt(this.below(2 ** 32)) % most);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  weighted<Name extends string>(weights: Record<Name, number>): Name {
    const names = Object.keys(weights) as Name[];
    return this.pick(names.flatMap((name) => Array<Name>(weights[name]).fill(name)));
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.below(left.length), 1));
  }
}
