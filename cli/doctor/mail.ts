import { newId } from '../../db/ids.ts';
import { causeOf } from '../cause.ts';
import {
  type Check,
  type Deployment,
  type Finding,
  notTried,
  ok,
  warning,
  wrong,
} from './check.ts';

const MESSAGE = {
  from: null,
  subject: 'Tenderflow can send mail',
  text: 'From `tenderflow doctor`.',
  html: undefined,
};

async function tryServer({ mailer, mailTo }: Deployment): Promise<Finding> {
  try {
    await mailer.verify();
  } catch (error) {
    return wrong(
      causeOf(error),
      'Correct the host, port, user and password in TENDERFLOW_SMTP_URL.',
    );
  }
  if (!mailTo) return ok('The server lets us in. With --mail-to, a message is sent.');
  const { error } = await mailer.send(newId('doctor'), { ...MESSAGE, to: mailTo });
  return error
    ? wrong(error, 'Have the server allow TENDERFLOW_MAIL_FROM as a sender, and that recipient.')
    : ok(`The server has accepted a message to ${mailTo}.`);
}

export const mail: Check = {
  name: 'Mail',
  async run(deployment) {
    const { mailer, wiring, mailTo, ping } = deployment;
    if (!mailer.isSetUp && wiring.dev) return notTried('The dev stack has a mailbox of its own.');
    if (!mailer.isSetUp)
      return (mailTo ? wrong : warning)(
        'No server is set, so no email is sent.',
        'Set TENDERFLOW_SMTP_URL on the APIs and the workers.',
      );
    const findings = [await tryServer(deployment)];
    if (/@localhost>?$/.test(wiring.settings.TENDERFLOW_MAIL_FROM))
      findings.push(
        warning(
          'The sender is at localhost, which most servers refuse.',
          'Set TENDERFLOW_MAIL_FROM to an address of yours.',
        ),
      );
    // Whatever keeps a worker from answering has been reported by its own check.
    if ((await ping().catch(() => undefined))?.worker?.value.sendsMail === false)
      findings.push(
        wrong(
          'The worker, which sends the mail, has no server.',
          'Set TENDERFLOW_SMTP_URL there too.',
        ),
      );
    return findings;
  },
};
