import type { ErrorFormat } from '../http/errors.ts';
import type { Route } from '../http/route.ts';
import type { Page } from '../pages/page.tsx';

/** What a vendor's folder adds to the server. */
export interface Vendor {
  /** By heading in the API reference. Vendors may share a heading. */
  routes?: Record<string, readonly Route[]>;
  pages?: readonly Page[];
  /** By path and not by route, so that a request for no route at all gets the vendor's body too. */
  errors?: { paths: RegExp; format: ErrorFormat };
  /** Turns another spelling of one of its paths into the route's, and leaves all others alone. */
  canonicalPath?(path: string): string;
}
