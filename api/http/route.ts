import type { z } from 'zod';
import type { Role, Scope } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import type { UnitOfWork } from '../../services/context.ts';
import type { ApiContext } from '../context.ts';
import type { Read } from './unit-of-work.ts';

export type Headers = Record<string, string>;

/** Whoever a credential stands for. `actor` names them in the audit log. */
export interface Principal {
  merchantId: string;
  actor: string;
  /** Set for a shopper, whose idempotency keys are their own. */
  customerId?: string;
  /** Set for an API key. */
  scopes?: readonly Scope[];
}

/** Who may call a route, and what the handler then knows of them. */
export interface Access<Caller> {
  /** The OpenAPI security scheme; null for a route that needs no credential. */
  scheme: string | null;
  description: string;
  /** The role that lets a member of staff do the same from the console. */
  role?: Role;
  /** Whether a page on any origin may call it. */
  isPublic?: boolean;
  authenticate(headers: Headers, context: ApiContext): Promise<Caller>;
}

type ParamsOf<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamsOf<Rest>
  : never;

export interface Call<Caller, Path = string, Body = unknown, Query = unknown>
  extends ApiContext,
    UnitOfWork {
  caller: Caller;
  params: Record<ParamsOf<Path>, string>;
  /** The caller's own record with the id in the path. */
  ref: 'id' extends ParamsOf<Path>
    ? Caller extends { merchantId: string }
      ? Ref
      : unknown
    : unknown;
  query: Query;
  body: Body;
  headers: Headers;
  url: URL;

  /** Reads a record until `done` holds, or until a call has waited long enough. */
  outcome<T>(
    id: string,
    load: (db: Db) => Promise<T>,
    done: (record: T) => boolean,
    read?: Read,
  ): Promise<T>;
}

export interface Reply<Body> {
  status: number;
  body: Body;
}

export interface Route<
  Caller = unknown,
  Path extends string = string,
  Body = unknown,
  Query = unknown,
  ResponseBody = unknown,
> {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: Path;
  /** Names the operation in the OpenAPI file, and so in generated clients. */
  name: string;
  summary: string;
  access: Access<Caller>;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** `form` also takes JSON; `text` is handed over as it came, for a signature to be checked. */
  bodyFormat?: 'json' | 'form' | 'text' | 'file';
  /** Lets a `file` be larger than other bodies. It then comes as a `LargeFile`. */
  takesLargeFile?: boolean;
  /** For the OpenAPI file, where a `file` is not CSV. */
  bodyType?: string;
  /** Records in the audit log who made the call, and with what. */
  audited?: boolean;
  hasPasswords?: boolean;
  /** Lets its idempotency keys expire, where the operator has set a time for that. */
  movesNoMoney?: boolean;
  /** Whether a PUT adds to its record, where most set it. Its idempotency key then holds for good. */
  isCumulative?(body: Body): boolean;
  response?: z.ZodType<ResponseBody>;
  /** For an answer that is not JSON. */
  responseType?: string;
  statuses?: readonly number[];
  handle(call: Call<Caller, Path, Body, Query>): Promise<Reply<NoInfer<ResponseBody>>>;
}

/** Ties a handler's types to its schemas. The server and the OpenAPI file are both made of these. */
export function route<
  Caller,
  Path extends string,
  Body = undefined,
  Query = undefined,
  ResponseBody = null,
>(definition: Route<Caller, Path, Body, Query, ResponseBody>): Route {
  return definition as unknown as Route;
}

export function ok<Body>(body: Body): Reply<Body> {
  return { status: 200, body };
}

export const NO_CONTENT: Reply<null> = { status: 204, body: null };

/** 201 with an outcome, of which a decline is one, or 202 with the present state. */
export function outcomeOr202<Body>(hasOutcome: boolean, body: Body): Reply<Body> {
  return { status: hasOutcome ? 201 : 202, body };
}
