/** A key that may only read is shown nothing that it could act with. */

import { HIDDEN, withQueryHidden } from '../../core/redaction.ts';
import type { Principal } from '../http/route.ts';

/** The page behind it can approve or decline the payment, and leads on to the checkout's secret link. */
export function withActionUrlFor<View extends { actionUrl: string | null }>(
  { scopes }: Principal,
  view: View,
): View {
  return scopes?.includes('payments') ? view : { ...view, actionUrl: null };
}

/** It can read the endpoint's secret anyway. */
function maySign({ scopes }: Principal): boolean {
  return scopes?.includes('settings') ?? false;
}

export function urlFor(reader: Principal, url: string): string {
  return maySign(reader) ? url : withQueryHidden(url);
}

/** Some dialects sign inside the message, so a logged call could be sent to the merchant again. */
export function messageFor(reader: Principal, text: string): string {
  if (maySign(reader)) return text;
  return text.startsWith('-----BEGIN')
    ? HIDDEN
    : text.replace(/(?<!%[\da-f]?)[\da-f]{32,}/gi, HIDDEN);
}
