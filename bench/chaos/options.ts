import { parseArgs } from 'node:util';
import { BUILT } from '../launch.ts';
import type { Options } from './run.ts';

export const USAGE =
  'Usage: npm run chaos -- --seed N [--operations 2000] [--kills 50] [--losses 1] [--clients 24] [--patience 240]';

export function readOptions(args: string[]): Options {
  const { values } = parseArgs({
    args,
    options: {
      seed: { type: 'string' },
      operations: { type: 'string', default: '2000' },
      kills: { type: 'string', default: '50' },
      losses: { type: 'string', default: '1' },
      clients: { type: 'string', default: '24' },
      // Covers the product's retry of a processor call after three minutes.
      patience: { type: 'string', default: '240' },
    },
  });
  function whole(name: keyof typeof values, least: number): number {
    const text = values[name] ?? '';
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new Error(`--${name} must be a whole number of ${least} or more.`);
  }
  return {
    program: BUILT,
    seed: whole('seed', 0),
    operations: whole('operations', 1),
    kills: whole('kills', 0),
    losses: whole('losses', 0),
    clients: whole('clients', 1),
    patience: whole('patience', 1),
  };
}
