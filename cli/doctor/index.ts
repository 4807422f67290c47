import { z } from 'zod';
import { SECOND_MS } from '../../core/time.ts';
import { parseWith } from '../../services/parse-input.ts';
import { CommandError } from '../command-error.ts';
import { findInstallation } from '../installation.ts';
import type { Lifetime } from '../lifetime.ts';
import { readOptions } from '../options.ts';
import type { Settings } from '../settings.ts';
import { connect } from '../wiring.ts';
import type { Finding } from './check.ts';
import { examine } from './examine.ts';

const text = { type: 'string' } as const;

const Options = z.object({
  'mail-to': z.email().optional(),
  timeout: z.coerce.number({ error: 'must be a number' }).int().min(1).max(600).default(15),
});

const LABELS: Record<Finding['verdict'], string> = {
  ok: 'ok   ',
  warning: 'warn ',
  wrong: 'WRONG',
  notTried: '-    ',
};

export async function runDoctor(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const options = parseWith(Options, readOptions(args, { 'mail-to': text, timeout: text }));
  const wiring = await findInstallation(settings);
  const findings = examine(connect(lifetime, wiring), wiring, {
    timeoutMs: options.timeout * SECOND_MS,
    mailTo: options['mail-to'],
  });
  let faults = 0;
  for await (const { check, verdict, fact, remedy } of findings) {
    // A fact can quote a merchant or another server, and neither may steer the terminal.
    console.log(`${LABELS[verdict]} ${check}: ${fact.replace(/\p{Cc}+/gu, ' ')}`);
    if (remedy) console.log(`      ${remedy}`);
    if (verdict === 'wrong') faults += 1;
  }
  if (faults > 0) throw new CommandError(`\nFaults to mend: ${faults}.`);
}
