import { type ParseArgsConfig, parseArgs } from 'node:util';
import { CommandError } from './command-error.ts';

type Options = NonNullable<ParseArgsConfig['options']>;

export function readOptions<const Known extends Options>(
  args: string[],
  options: Known,
): ReturnType<typeof parseArgs<{ options: Known }>>['values'] {
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    throw new CommandError((error as Error).message);
  }
}

export function given(value: string | undefined, name: string): string {
  if (!value) throw new CommandError(`--${name} is required.`);
  return value;
}
