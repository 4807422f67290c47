import type { AddressInfo } from 'node:net';
import { Hono } from 'hono';
import { html } from 'hono/html';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';

const KEPT = 200;

interface Caught {
  /** Whom the sender asked the server to deliver to, whatever the headers say. */
  recipients: string[];
  headers: { key: string; value: string }[];
  subject: string | undefined;
  text: string | undefined;
  html: string | undefined;
}

export interface Mailbox {
  smtpUrl: string;
  app: Hono;
  close(): Promise<void>;
}

/** A real SMTP server on loopback that delivers nothing, and shows what it was given. */
export async function openMailbox(): Promise<Mailbox> {
  const caught: Caught[] = [];
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      stream
        .toArray()
        .then((chunks) => PostalMime.parse(Buffer.concat(chunks)))
        .then(({ headers, subject, text, html }) => {
          caught.unshift({ recipients, headers, subject, text, html });
          caught.splice(KEPT);
          done();
        }, done);
    },
  }).on('error', () => {});
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const app = new Hono()
    .get('/messages', (context) => context.json({ data: caught }))
    .get('/', (context) => context.html(page(caught)));
  return {
    smtpUrl: `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`,
    app,
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}

function page(caught: Caught[]): ReturnType<typeof html> {
  const mails = caught.map(
    (mail) => html`<article>
      <h2>${mail.subject}</h2>
      <p>To ${mail.recipients.join(', ')}</p>
      <pre style="white-space: pre-wrap">${mail.text}</pre>
      ${mail.html && html`<iframe sandbox title="HTML version" style="width: 100%" srcdoc="${mail.html}"></iframe>`}
    </article>`,
  );
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Sandbox mail</title>
<main style="font: 16px system-ui; max-width: 44rem; margin: 2rem auto">
  <h1>Sandbox mail</h1>
  ${mails.length > 0 ? mails : html`<p>Nothing has been sent since the stack started.</p>`}
</main>
</html>`;
}
