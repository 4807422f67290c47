import { createTransport, type SentMessageInfo, type Transporter } from 'nodemailer';
import type { Email } from '../core/appeasements/email.ts';
import type { Exchange } from '../core/callbacks/endpoint.ts';
import { storable } from '../core/json.ts';
import { required } from '../core/refusal.ts';

const TIMEOUT_MS = 15_000;

function transportTo(url: string): Transporter<SentMessageInfo> {
  return createTransport({
    url,
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
  });
}

/** Sends through the operator's SMTP server, so its address needs no guard: no merchant chooses it. */
export class Mailer {
  private readonly url: string | undefined;
  private readonly from: string;

  constructor(url: string | undefined, from: string) {
    this.url = url;
    this.from = from;
  }

  get isSetUp(): boolean {
    return this.url !== undefined;
  }

  /** Connects and signs in, and sends nothing. Throws if the server refuses. */
  async verify(): Promise<void> {
    const transport = transportTo(required(this.url, 'SMTP URL'));
    await transport.verify().finally(() => transport.close());
  }

  /** `id` becomes the Message-ID, by which mail programs recognize a second copy. */
  async send(id: string, { to, from, subject, text, html }: Email): Promise<Exchange> {
    const logged = { url: `mailto:${to}`, request: `${subject}\n\n${text}`, status: null };
    if (!this.url)
      return { ...logged, reply: null, error: 'TENDERFLOW_SMTP_URL is not set on the worker.' };
    const transport = transportTo(this.url);
    try {
      const { response } = await transport.sendMail({
        messageId: `<${id}@tenderflow>`,
        from: from ?? this.from,
        to: { name: '', address: to },
        subject,
        text,
        html,
      });
      return { ...logged, reply: storable(response ?? ''), error: null };
    } catch (error) {
      return {
        ...logged,
        reply: null,
        error: storable(`The mail was not accepted: ${(error as Error).message}.`),
      };
    } finally {
      transport.close();
    }
  }
}
