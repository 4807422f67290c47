import { z } from 'zod';
import {
  BELOW_MINIMUM,
  ENDPOINTS,
  type Endpoint,
} from '../connectors/processors/external-payment-service/protocol.ts';

/** `minimum` is said in the body. */
const STATUSES = { credentials: 401, rateLimit: 429, badRequest: 400, minimum: 200, outage: 503 };

export const PlannedFault = z.strictObject({
  processorId: z.string().min(1),
  endpoint: z.enum([...(Object.keys(ENDPOINTS) as Endpoint[]), 'movements']),
  fault: z.enum(Object.keys(STATUSES) as (keyof typeof STATUSES)[]),
  times: z.int().min(0).default(1),
});
export type PlannedFault = z.infer<typeof PlannedFault>;

/** The calls that are to be turned away. A restart forgets them. */
export class Faults {
  private readonly planned = new Map<string, PlannedFault>();

  /** Replaces the plan for that endpoint, so `times: 0` ends it. */
  plan(fault: PlannedFault): void {
    this.planned.set(`${fault.endpoint} ${fault.processorId}`, { ...fault });
  }

  pending(): PlannedFault[] {
    return [...this.planned.values()].filter(({ times }) => times > 0);
  }

  /** The answer to a call that is turned away. */
  take(
    endpoint: PlannedFault['endpoint'],
    { processorId, requestId }: { processorId: string; requestId: string },
  ): Response | undefined {
    const planned = this.planned.get(`${endpoint} ${processorId}`);
    if (!planned?.times) return undefined;
    planned.times -= 1;
    const { fault } = planned;
    const body =
      fault === 'minimum'
        ? { requestId, status: 'REJECT', reasonCode: BELOW_MINIMUM }
        : { error: `The dashboard asked for this fault: ${fault}.` };
    return Response.json(body, { status: STATUSES[fault] });
  }
}
