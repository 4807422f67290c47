export type RefusalKind =
  'invalid' | 'unauthenticated' | 'forbidden' | 'notFound' | 'conflict' | 'tooLarge' | 'throttled';

export interface RefusalContext {
  /** Path of the input at fault, such as `tenders[1].amount`. */
  field?: string | undefined;
  /** Facts that a program can act on, such as what is left to refund. */
  details?: Record<string, unknown>;
}

/**
 * A request that we understood and will not carry out. It is thrown so that the transaction around
 * it rolls back: a refused request writes nothing. `code` is part of the public API.
 */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly kind: RefusalKind;
  readonly code: string;
  readonly field: string | undefined;
  readonly details: Record<string, unknown>;

  constructor(kind: RefusalKind, code: string, message: string, context: RefusalContext = {}) {
    super(message);
    this.kind = kind;
    this.code = code;
    this.field = context.field;
    this.details = context.details ?? {};
  }
}

export function invalid(code: string, message: string, field?: string): Refusal {
  return new Refusal('invalid', code, message, { field });
}

export function conflict(code: string, message: string, context?: RefusalContext): Refusal {
  return new Refusal('conflict', code, message, context);
}

/** Also the answer for another merchant's row, so that its existence stays private. */
export function notFound(what: string, id: string, field?: string): Refusal {
  const code = `${what.replaceAll(' ', '_')}_not_found`;
  return new Refusal('notFound', code, `There is no ${what} "${id}".`, { field });
}

/** A system that the request needs cannot be reached. Nothing is wrong with the request. */
export class Unavailable extends Error {
  override readonly name = 'Unavailable';

  constructor(service: 'Postgres' | 'Temporal' | 'The processor', cause: unknown) {
    super(`${service} cannot be reached.`, { cause });
  }
}

/** For a value whose absence would be our bug, not the caller's mistake. */
export function required<T>(value: T | null | undefined, what: string): T {
  if (value === null || value === undefined) throw new Error(`Broken invariant: no ${what}.`);
  return value;
}

export function unauthenticated(message: string): Refusal {
  return new Refusal('unauthenticated', 'unauthenticated', message);
}

export function forbidden(message: string): Refusal {
  return new Refusal('forbidden', 'forbidden', message);
}
