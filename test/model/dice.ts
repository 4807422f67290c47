/** Seeded choices, by SplitMix64. */
export class Dice {
  private state: bigint;

  constructor(seed: number) {
    this.state = BigInt(seed);
  }

  /** Both ends included. */
  between(low: bigint, high: bigint): bigint {
    this.state = BigInt.asUintN(64, this.state + 0x9e3779b97f4a7c15n);
    let mixed = BigInt.asUintN(64, (this.state ^ (this.state >> 30n)) * 0xbf58476d1ce4e5b9n);
    mixed = BigInt.asUintN(64, (mixed ^ (mixed >> 27n)) * 0x94d049bb133111ebn);
    return high <= low ? low : low + ((mixed ^ (mixed >> 31n)) % (high - low + 1n));
  }

  chance(percent: number): boolean {
    return this.between(0n, 99n) < percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Number(this.between(0n, BigInt(items.length - 1)))] as Item;
  }

  weighted<Item>(items: readonly (readonly [weight: number, item: Item])[]): Item {
    return this.pick(items.flatMap(([weight, item]) => Array<Item>(weight).fill(item)));
  }
}
