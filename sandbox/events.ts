import { randomUUID } from 'node:crypto';
import { signatureHeaders } from '../connectors/http/standard-webhooks.ts';
import type {
  ServiceMovement,
  ServiceReply,
} from '../connectors/processors/external-payment-service/protocol.ts';
import type { Booked, Books, StoredEvent } from './books.ts';
import { CREDENTIALS } from './credentials.ts';

export interface SignedEvent {
  headers: Record<string, string>;
  body: string;
}

/** Resolves to whether the event was taken. */
export type Deliver = (processorId: string, event: SignedEvent) => Promise<boolean>;

/** A signature lasts five minutes, so an event is signed each time that it leaves. */
export function signed({ id, body }: StoredEvent): SignedEvent {
  return { headers: signatureHeaders([CREDENTIALS.eventSecret], id, new Date(), body), body };
}

/** Every event is kept, sent or not, so that it can be delivered again, late or out of turn. */
export class Events {
  private readonly books: Books;
  private readonly deliver: Deliver;

  constructor(books: Books, deliver: Deliver) {
    this.books = books;
    this.deliver = deliver;
  }

  async keep(
    { request: { processorId, orderId = null } }: Booked,
    content: ServiceReply | { movement: ServiceMovement },
  ): Promise<StoredEvent> {
    const event = {
      id: `evt_${randomUUID()}`,
      processorId,
      orderId,
      body: JSON.stringify(content),
    };
    await this.books.saveEvent(event);
    return event;
  }

  send(event: StoredEvent): Promise<boolean> {
    return this.deliver(event.processorId, signed(event));
  }
}
