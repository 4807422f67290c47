import type { Client } from '@temporalio/client';

const DEADLINE_MS = 3000;

export function promptly<T>(client: Client, call: () => Promise<T>): Promise<T> {
  return client.withDeadline(Date.now() + DEADLINE_MS, call);
}

export function keyword(name: string): { name: string; type: 'KEYWORD' } {
  return { name, type: 'KEYWORD' };
}
