import { createHash, timingSafeEqual } from 'node:crypto';

export const MASK = '<secret>';

export function hashOf(algorithm: 'md5' | 'sha256' | 'sha384', text: string | Buffer): string {
  return createHash(algorithm).update(text).digest('hex');
}

/** In constant time, and in either letter case. */
export function isSameHex(ours: string, theirs: string): boolean {
  const digest = (text: string): Buffer => Buffer.from(hashOf('sha256', text.trim().toLowerCase()));
  return timingSafeEqual(digest(ours), digest(theirs));
}
