/** From what a form sends to what the API takes. */

import { z } from 'zod';
import { parseJson } from '../../../core/json.ts';
import { parseWith } from '../../../services/parse-input.ts';
import type { ConsoleContext } from './context.ts';

/** A field that was left empty is left out. */
export function filledIn({ form }: ConsoleContext, ...names: string[]): Record<string, string> {
  return Object.fromEntries(names.flatMap((name) => (form[name] ? [[name, form[name]]] : [])));
}

export function jsonIn({ form }: ConsoleContext, name: string): Record<string, unknown> {
  return parseWith(z.record(z.string(), z.unknown()), parseJson(form[name]?.trim() || '{}'), [
    name,
  ]);
}

export function listIn({ form }: ConsoleContext, name: string): string[] {
  return (form[name] ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Anything but a whole number is passed on as it is, for the API to refuse. */
export function wholeIn({ form }: ConsoleContext, name: string): number | string | undefined {
  const text = form[name]?.trim() || undefined;
  return text && /^-?\d{1,9}$/.test(text) ? Number(text) : text;
}
