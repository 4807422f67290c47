import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { client, refusal, succeeded } from '../support/client.ts';
import { ENGLISH, external, openDesk } from '../support/desk.ts';
import { never } from '../support/server.ts';
import { card, unique } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ mail: true });
const hmac = (hash, secret, text) =>
  createHmac(hash, Buffer.from(secret, 'base64')).update(text).digest('base64');
const allow = () => ({ body: { responseCode: '8001' } });

describe('the validation webhook', () => {
  test("gets the whole context, signed, with the customer's latest 50 appeasements", async () => {
    const desk = await openDesk(stack);
    for (let n = 1; n <= 51; n++) await desk.draft([external(1)], { notes: `${n}` });
    await succeeded(
      desk.agent.post('returnRequests', {
        orderId: desk.orderId,
        returnItems: [{ commerceItemId: 'l1', quantityToReturn: 1 }],
      }),
    );
    const { requests, secret } = await desk.shop.endpoint('appeasementValidation', allow, {
      signatureHash: 'sha1',
    });
    const { id, appeasementRefunds } = await succeeded(
      desk.submit([desk.toCard(12.3)], { reason: 'orderArrivedLate' }),
    );
    const [{ body, headers, text }] = requests;
    expect(headers).toMatchObject({
      'x-oracle-cc-webhook-signature': hmac('sha1', secret, text),
      'x-oracle-cc-webhook-signature-sha512': hmac('sha512', secret, text),
    });
    expect(body).toMatchObject({
      appeasement: {
        id,
        state: 'INCOMPLETE',
        reason: { id: 'orderArrivedLate' },
        appeasementRefunds: [{ id: appeasementRefunds[0].id, amount: 12.3 }],
      },
      site: { id: 'default' },
      agentInfo: { id: desk.supervisor.username, roles: [{ id: 'csAgentSupervisorRole' }] },
      profile: { id: desk.customerId, firstName: 'Sample' },
      order: {
        id: desk.orderId,
        state: 'SUBMITTED',
        priceInfo: { total: 100 },
        commerceItems: [{ quantity: 1 }],
        paymentGroups: [{ id: desk.tenderIds[0], amount: 100 }],
      },
      returnRequests: [{ state: 'PENDING_CUSTOMER_ACTION' }],
    });
    expect(body.previousAppeasements.map(({ notes }) => Number(notes))).toEqual(
      Array.from({ length: 50 }, (_, n) => 51 - n),
    );
  });

  test.each([
    [
      '8002',
      () => ({ body: { responseCode: '8002', reasonForValidationFailure: 'Too generous' } }),
      '900016',
      'Too generous',
    ],
    ['another code', () => ({ body: { responseCode: '200' } }), '900015', 'could not be validated'],
    ['an error', () => 500, '900015', 'could not be validated'],
    ['silence', never, '900015', 'could not be validated'],
  ])('refuses with %s, and nothing is kept', async (_, answer, errorCode, message) => {
    const desk = await openDesk(stack);
    await desk.shop.endpoint('appeasementValidation', answer, { timeoutSeconds: 1 });
    expect((await desk.submit([desk.toCard(5)])).body).toMatchObject({
      errorCode,
      message: expect.stringContaining(message),
    });
    expect([await desk.left(), (await desk.agent.read('appeasements')).items]).toEqual([
      '100.00',
      [],
    ]);
  });

  test('is not asked about drafts, history, repeats or what our own rules refuse', async () => {
    const desk = await openDesk(stack);
    const { requests } = await desk.shop.endpoint('appeasementValidation', allow);
    await desk.draft([external(1)]);
    await succeeded(desk.import('COMPLETE', [external(1)]));
    await desk.submit([external(500)]);
    for (const _ of [1, 2]) {
      await succeeded(
        desk.supervisor.post(
          'appeasements/submit',
          { orderId: desk.orderId, appeasementRefunds: [external(2)] },
          { 'idempotency-key': 'k' },
        ),
      );
    }
    await succeeded(desk.import('SUBMITTED', [external(3)]));
    expect(requests.map(({ body }) => body.appeasement.appeasementRefunds[0].amount)).toEqual([
      2, 3,
    ]);
  });

  test('does not vouch for a draft that was changed while it thought', async () => {
    const desk = await openDesk(stack);
    const { id } = await desk.draft([external(1)]);
    await desk.shop.endpoint('appeasementValidation', () =>
      desk.agent.put(`appeasements/${id}`, { appeasementRefunds: [external(90)] }).then(allow),
    );
    expect(await refusal(desk.supervisor.post('appeasements/submit', { id }))).toBe(
      '409 appeasement_changed',
    );
  });
});

test('the submit webhook marks the parts that we pay, and carries each part once', async () => {
  const desk = await openDesk(stack);
  const { requests, secret } = await desk.shop.endpoint('appeasementSubmit');
  const { id, appeasementRefunds } = await succeeded(desk.submit([desk.toCard(10), external(5)]));
  await expect.poll(() => requests.length).toBe(1);
  await succeeded(
    desk.admin.put(`appeasements/${id}`, {
      appeasementRefunds: [...appeasementRefunds, external(2)],
    }),
  );
  await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' }));
  await expect.poll(() => requests.length).toBe(2);
  expect(
    requests.map(({ body }) =>
      body.appeasement.appeasementRefunds.map(({ amount, paidBy }) => `${amount} ${paidBy}`),
    ),
  ).toEqual([['10 tenderflow', '5 external'], ['2 external']]);
  expect(requests[0].body.appeasement).toMatchObject({
    id,
    state: 'SUBMITTED',
    type: { id: 'order' },
  });
  expect(requests[0].headers['x-oracle-cc-webhook-signature']).toBe(
    hmac('sha512', secret, requests[0].text),
  );
  expect((await desk.shop.read('/v1/events?type=appeasement.submitted')).data).toHaveLength(2);
});

describe('the email', () => {
  const mailTo = async (address) =>
    (await client(stack.sandboxUrl).read('/mail/messages')).data.filter(({ recipients }) =>
      recipients.includes(address),
    );
  async function scene(options) {
    const desk = await openDesk(stack, options);
    const email = `${unique('c')}@example.com`;
    await succeeded(
      desk.shop.put(`/v1/customers/${desk.customerId}`, { email, firstName: 'Sample' }),
    );
    const emails = async () => (await desk.shop.read('/v1/events?type=appeasement.email')).data;
    return { ...desk, email, emails };
  }

  test('goes to the customer for the Agent API only', async () => {
    const desk = await scene();
    await succeeded(desk.import('SUBMITTED', [external(1)]));
    const { id } = await succeeded(
      desk.submit([desk.toCard(12.5)], { notes: 'Sorry it was late.' }),
    );
    await expect.poll(desk.emails).toMatchObject([{ subjectId: id, state: 'delivered' }]);
    const [{ text }] = await mailTo(desk.email);
    for (const part of [
      'Hello Sample',
      '12.50 USD back to your card',
      'Sorry it was late.',
      id,
      desk.orderId,
    ])
      expect(text).toContain(part);
  });

  test('names no login, even in a template that asks for the agent', async () => {
    const desk = await scene();
    await succeeded(desk.admin.put('appeasementEmail', { text: 'Regards, {{agent}}' }));
    await succeeded(desk.shop.put('/v1/sites/default', { name: 'Wool Shop' }));
    const nameless = await desk.colleague();
    const appeasement = { orderId: desk.orderId, appeasementRefunds: [external(1)] };
    await succeeded(nameless.post('appeasements/submit', appeasement));
    await expect.poll(() => mailTo(desk.email)).toHaveLength(1);
    expect((await mailTo(desk.email))[0].text.trim()).toBe('Regards, Wool Shop');
  });

  test("goes to a guest's shipping address", async () => {
    const desk = await scene();
    const email = `${unique('guest')}@example.com`;
    const { orderId } = await desk.shop.paidOrder('10', [card()], { shippingAddress: { email } });
    await succeeded(desk.submit([external(1)], { orderId }));
    await expect.poll(() => mailTo(email)).toHaveLength(1);
  });

  test('waits for a refund that failed to be paid', async () => {
    const desk = await scene({ tenders: () => [card('tok_first_refund_fails')] });
    const {
      id,
      appeasementRefunds: [line],
    } = await succeeded(desk.submit([desk.toCard(5)]));
    expect(await desk.emails()).toEqual([]);
    await succeeded(desk.supervisor.post(`appeasements/${id}/appeasementRefunds/${line.id}/retry`));
    await expect.poll(() => mailTo(desk.email)).toHaveLength(1);
  });

  test("follows the merchant's template, in which notes stay text", async () => {
    const desk = await scene();
    await succeeded(
      desk.admin.put(
        'itemTypes/appeasement',
        { specifications: [{ id: 'x_case', type: 'number' }] },
        ENGLISH,
      ),
    );
    expect(await refusal(desk.admin.put('appeasementEmail', { text: '{{nodes}}' }))).toBe(
      '400 unknown_placeholder text',
    );
    await succeeded(
      desk.admin.put('appeasementEmail', {
        from: 'care@example.com',
        subject: 'Case {{property.x_case}}: {{notes}}',
        text: '{{notes}}',
        html: '<p>{{notes}}</p>',
      }),
    );
    const notes = 'Über\r\nBcc: other@example.com\r\n.\r\n<b>{{id}}</b>';
    await succeeded(desk.submit([external(1)], { notes, x_case: 7 }));
    await expect.poll(() => mailTo(desk.email)).toHaveLength(1);
    const [mail] = await mailTo(desk.email);
    expect([mail.recipients, mail.subject, mail.text.trim(), mail.html.trim()]).toEqual([
      [desk.email],
      'Case 7: Über Bcc: other@example.com . <b>{{id}}</b>',
      notes.replaceAll('\r', ''),
      '<p>Über<br>Bcc: other@example.com<br>.<br>&#60;b&#62;{{id}}&#60;/b&#62;</p>',
    ]);
    expect(mail.headers.filter(({ key }) => ['bcc', 'from'].includes(key))).toMatchObject([
      { value: 'care@example.com' },
    ]);
  });
});
