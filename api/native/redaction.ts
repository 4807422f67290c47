/** A key that may only read is shown nothing that it could act with. */

import type { Principal } from '../http/route.ts';

const HIDDEN = '(hidden)';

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

/** Old scripts take their token in the address. */
export function urlFor(reader: Principal, url: string): string {
  return maySign(reader) ? url : url.replace(/^(https?:\/\/[^\s?]*\?)\S+$/i, `$1${HIDDEN}`);
}

/** Some dialects sign inside the message, so a logged call could be sent to the merchant again. */
export function messageFor(reader: Principal, text: string): string {
  if (maySign(reader)) return text;
  return text.startsWith('-----BEGIN')
    ? HIDDEN
    : text.replace(/(?<!%[\da-f]?)[\da-f]{32,}/gi, HIDDEN);
}
