import { EventEmitter, once } from 'node:events';
import { request } from 'node:http';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { runSql } from '../../bench/speed/sql.ts';
import { openSettlementFile } from '../../connectors/settlement-file/index.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { listAudit } from '../../db/access/audit.ts';
import { operationsOfOrder } from '../../db/processors/operations.ts';
import {
  failAbandonedReconciliations,
  finishReconciliation,
  startReconciliation,
} from '../../services/reconciliation/reconcile-settlement.ts';
import { signedIn } from '../console/busy-shop.ts';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { sample } from './settlement-files/read.ts';

const stack = useStack();
const browser = useBrowser();

const pathOf = (shop) => `/v1/processors/${shop.processorId}/reconciliations`;
const send = (shop, file, headers) =>
  shop.post(`${pathOf(shop)}?from=2020-01-01&to=2099-01-01`, file, headers);
const upload = (shop, file) => succeeded(send(shop, file));
const plain = (...rows) => ['reference,payment reference,type,amount,currency', ...rows].join('\n');
const book = (shop, { id }, finding) =>
  shop.post(`/v1/reconciliations/${id}/findings/${finding.id}/book`);
const NO_FINDINGS = { different: [], missing: [], extra: [] };

/** The processor's references of an order's operations, by type. */
async function referencesOf(shop, orderId) {
  const { merchantId } = shop;
  const operations = await operationsOfOrder(stack.parts.database, { merchantId, id: orderId });
  return { orderId, ...Object.fromEntries(operations.map((it) => [it.type, it.reference])) };
}

async function paid(shop, total = '100.00', details = {}) {
  return referencesOf(shop, (await shop.paidOrder(total, [card()], details)).orderId);
}

const refundable = (shop, { orderId }) => shop.refundable(orderId);

test('an upload shows what is matched, different, missing and extra', async () => {
  const shop = await stack.shop();
  const orders = [];
  for (const total of ['10', '20', '30']) orders.push((await shop.paidOrder(total)).orderId);
  await shop.refund(orders[0], '4');
  const { text } = await client(stack.sandboxUrl).get(
    `/processor/settlement.csv?processorId=${shop.processorId}`,
  );
  expect(await upload(shop, text)).toMatchObject({
    matched: { length: 4 },
    different: [],
    missing: [],
    extra: [],
  });
  const [heading, ten, twenty, , refund] = text.split('\n');
  expect(
    await upload(
      shop,
      [heading, ten, ten, twenty.replace('20.00', '21.00'), refund, 'x_1,bonus,0.30,USD'].join(
        '\n',
      ),
    ),
  ).toMatchObject({
    matched: [{ line: 2 }, { line: 5, theirs: 'refund 4.00 USD' }],
    different: [
      { line: 4, orderId: orders[1], theirs: 'capture 21.00 USD', ours: 'capture 20.00 USD' },
    ],
    missing: [{ orderId: orders[2] }],
    extra: [
      { line: 3, booking: null },
      { line: 6, theirs: 'other 0.30 USD', note: 'The row type "bonus" is not known.' },
    ],
  });
  expect((await shop.read('/v1/reconciliations')).data[0]).toMatchObject({
    matched: 2,
    different: 1,
    missing: 1,
    extra: 2,
  });
});

test.each(['', '?from=2026-02-02&to=2026-02-01'])(
  'a file with no period (%s) is not called clean',
  async (query) => {
    const shop = await stack.shop();
    const { status, body } = await shop.post(
      `/v1/processors/${shop.processorId}/reconciliations${query}`,
      'id,amount',
    );
    expect([status, body.field]).toEqual([400, 'from']);
  },
);

test('scenario 49: EUR 100 settled as USD 108.12, beside a fee and a payout, is matched with no finding', async () => {
  const shop = await stack.shop();
  const { authorize, orderId } = await paid(shop, '100.00', { currency: 'EUR' });
  const [heading, charge, , , , , fee, payout] = sample('stripe').split('\n');
  const file = [heading, charge.replace('pi_a', authorize), fee, payout].join('\n');
  const { status, body } = await shop.post(pathOf(shop), file);
  expect(status).toBe(201);
  expect(body).toMatchObject({
    ...NO_FINDINGS,
    layout: 'stripe',
    matched: [{ orderId, theirs: 'capture 100.00 EUR', ours: 'capture 100.00 EUR' }],
  });
  expect(body.totals.map(({ type, amount, currency }) => `${type} ${amount} ${currency}`)).toEqual([
    'captures 100.00 EUR',
    'fees -5.44 USD',
    'conversion -100.00 EUR',
    'conversion 108.12 USD',
    'payouts -1000.00 USD',
  ]);
});

test('every layout matches the same trade, and its chargeback is booked once from all four', async () => {
  const shop = await stack.shop();
  const a = await paid(shop, '100.00', { currency: 'EUR' });
  const { orderId } = await paid(shop, '1250.00');
  await succeeded(shop.refund(orderId, '20'));
  const [b, c] = [await referencesOf(shop, orderId), await paid(shop, '50.00')];
  const references = [
    [/pi_a|(PAYA|AUTHA)\d+/g, a.authorize],
    [/cap_a|CAPT?A\d+/g, a.capture],
    [/pi_b|PAYB\d+/g, b.authorize],
    [/cap_b|CAPT?B\d+/g, b.capture],
    [/ref?_b|REFD?B\d+/g, b.refund],
    [/pi_c|PAYC\d+/g, c.authorize],
    [/cap_c|CAPTC\d+/g, c.capture],
    [/du_c|dsp_c|DI?SPC\d+/g, 'dispute-1'],
  ];
  const fileOf = (layout) =>
    references.reduce((text, [name, ours]) => text.replace(name, ours), sample(layout));
  const spans = { stripe: [3, 4], adyen: [3, 4], paypal: [7], plain: [3, 4] };
  const reports = [];
  for (const [layout, lines] of Object.entries(spans)) {
    reports.push(await upload(shop, fileOf(layout)));
    expect(reports.at(-1)).toMatchObject({
      layout,
      matched: [
        { orderId: a.orderId },
        { orderId, lines, theirs: 'capture 1250.00 USD' },
        { orderId },
      ],
      different: [],
      missing: [{ orderId: c.orderId }],
      extra: [{ orderId: c.orderId, theirs: 'chargeback 45.00 USD', booking: 'possible' }],
    });
  }
  const booked = await Promise.all(reports.map((it) => succeeded(book(shop, it, it.extra[0]))));
  expect(booked.map(({ booking }) => booking)).toEqual(['done', 'done', 'done', 'done']);
  expect((await shop.read('/v1/disputes')).data).toMatchObject([
    { state: 'open', amount: '45.00' },
  ]);
  expect(await refundable(shop, c)).toBe('5.00');
  expect(await upload(shop, fileOf('adyen'))).toMatchObject({ matched: { length: 4 }, extra: [] });
});

describe('booking', () => {
  test('an unknown refund is booked once, is audited, and matches from then on', async () => {
    const shop = await stack.shop();
    const order = await paid(shop);
    const file = plain(`${order.capture},,capture,100,USD`, `r1,${order.authorize},refund,60,USD`);
    const report = await upload(shop, file);
    expect(await refusal(book(shop, report, report.matched[0]))).toBe('409 not_bookable');
    expect(await refusal(book(shop, report, { id: 9 }))).toBe('404 finding_not_found');
    expect(await refusal(book(shop, report, { id: 'x' }))).toBe('400 invalid_request findingId');
    for (const _ of [1, 2]) await succeeded(book(shop, report, report.extra[0]));
    expect(await refundable(shop, order)).toBe('40.00');
    const subject = { merchantId: shop.merchantId, subjectId: `${report.id}/3` };
    expect((await listAudit(stack.parts.database, subject, { limit: 1 }))[0].action).toBe(
      'bookFinding',
    );
    expect(await upload(shop, file)).toMatchObject({ ...NO_FINDINGS, matched: { length: 2 } });
  });

  test('refunds without a reference are booked as often as one file holds them, from any overlap', async () => {
    const shop = await stack.shop();
    const order = await paid(shop);
    const row = `,${order.capture},refund,10,USD`;
    const [one, two, named] = [
      await upload(shop, plain(row)),
      await upload(shop, plain(row, row)),
      await upload(shop, plain(`r1${row}`, `r2${row}`)),
    ];
    const left = [];
    for (const [report, at] of [
      [two, 1],
      [one, 0],
      [named, 0],
      [two, 0],
      [named, 1],
    ]) {
      await succeeded(book(shop, report, report.extra[at]));
      left.push(await refundable(shop, order));
    }
    expect(left).toEqual(['90.00', '90.00', '90.00', '80.00', '80.00']);
  });

  test('a chargeback is reversed under a new reference, and then made again', async () => {
    const shop = await stack.shop();
    const order = await paid(shop);
    const file = plain(
      ...['d1,chargeback', 'd1-won,chargeback reversal', 'd2,chargeback'].map(
        (row) => `${row.replace(',', `,${order.capture},`)},100,USD`,
      ),
    );
    const report = await upload(shop, file);
    const [first, reversal, second] = report.extra;
    expect((await book(shop, report, reversal)).body.detail).toBe(
      'Book the chargeback that it undoes first.',
    );
    await succeeded(book(shop, report, first));
    expect((await book(shop, report, second)).body.detail).toContain('book the reversal first');
    await succeeded(book(shop, report, reversal));
    expect(await refundable(shop, order)).toBe('100.00');
    await succeeded(book(shop, report, second));
    expect(await refundable(shop, order)).toBe('0.00');
    expect(await upload(shop, file)).toMatchObject({
      matched: { length: 3 },
      different: [],
      extra: [],
    });
  });

  test('a refund of ours that came back is booked as failed, and both its rows then match', async () => {
    const shop = await stack.shop();
    const { orderId } = await paid(shop);
    await succeeded(shop.refund(orderId, '30'));
    const order = await referencesOf(shop, orderId);
    const file = plain(`${order.refund},,refund,30,USD`, `${order.refund},,refund failure,30,USD`);
    const report = await upload(shop, file);
    await succeeded(book(shop, report, report.different[0]));
    await expect.poll(() => refundable(shop, order)).toBe('100.00');
    expect(await upload(shop, file)).toMatchObject({
      matched: { length: 2 },
      different: [],
      extra: [],
    });
  });

  test('a capture that was made at the processor is booked', async () => {
    const shop = await stack.shop();
    const orderId = await shop.order();
    const payment = await shop.pay(orderId, [card()], { capture: 'manual' });
    const { authorize } = await referencesOf(shop, orderId);
    const report = await upload(shop, plain(`c1,${authorize},capture,100,USD`));
    await succeeded(book(shop, report, report.extra[0]));
    await expect.poll(() => shop.paymentState(payment)).toBe('captured');
  });

  test('a refund that may be ours waits until ours is decided, and is then not booked again', async () => {
    const shop = await stack.shop();
    const order = await paid(shop);
    const reply = {};
    const processor = await shop.meddleWithProcessor(async (_, forward) => {
      await new Promise((resolve) => Object.assign(reply, { resolve }));
      return forward();
    });
    const { id } = await succeeded((await shop.impatient()).refund(order.orderId, '30'));
    await expect.poll(() => processor.keysOf('return')).toHaveLength(1);
    const report = await upload(
      shop,
      plain(`sbx_${processor.keysOf('return')[0]},${order.capture},refund,30,USD`),
    );
    expect((await book(shop, report, report.extra[0])).body).toMatchObject({
      code: 'not_bookable',
      detail: expect.stringMatching(/our own refund op_.*outcome is unknown. Wait/),
    });
    reply.resolve();
    await expect.poll(async () => (await shop.read(`/v1/refunds/${id}`)).state).toBe('succeeded');
    await succeeded(book(shop, report, report.extra[0]));
    expect(await refundable(shop, order)).toBe('70.00');
  });
});

describe('a file of over 1 MiB', () => {
  const NOTE = 'n'.repeat(500);
  /** Two halves of one capture, with 2,400 strangers' rows between them. */
  const large = ({ capture }, last = `${capture},capture,40,USD,`) =>
    [
      'reference,type,amount,currency,note',
      `${capture},capture,60,USD,`,
      ...Array.from({ length: 2400 }, (_, at) => `s${at},capture,1,USD,${NOTE}`),
      last,
    ].join('\n');

  async function ended(shop, { id }) {
    const read = () => shop.read(`/v1/reconciliations/${id}`);
    await expect.poll(async () => (await read()).state).not.toBe('processing');
    return read();
  }

  async function leftOf({ id }) {
    const [left] = await runSql(
      stack.parts.database,
      sql`select (select count(*)::int from settlement_rows where reconciliation_id = ${id}) as rows,
        (select count(*)::int from findings where reconciliation_id = ${id}) as findings`,
    );
    return left;
  }

  test('gets 202 and pages, and is compared once under its key', async () => {
    const shop = await stack.shop();
    const [order, other] = [await paid(shop), await paid(shop)];
    const key = { 'idempotency-key': 'march' };
    const { status, body } = await send(shop, large(order), key);
    expect([status, body.state]).toEqual([202, 'processing']);
    expect(await ended(shop, body)).toMatchObject({
      state: 'complete',
      percent: 100,
      isPaged: true,
      counts: { matched: 1, different: 0, missing: 1, extra: 2400 },
      totals: [{ type: 'captures', rows: 2402, amount: '2500.00' }],
      matched: [{ lines: [2, 2403] }],
      extra: { length: 200 },
    });
    const found = [];
    for (let cursor = ''; cursor !== null; ) {
      const page = await shop.read(`/v1/reconciliations/${body.id}/findings?limit=200${cursor}`);
      found.push(...page.data.map(({ reference }) => reference));
      cursor = page.nextCursor && `&cursor=${page.nextCursor}`;
    }
    expect(found).toEqual([...Array.from({ length: 2400 }, (_, at) => `s${at}`), other.capture]);
    expect(await leftOf(body)).toEqual({ rows: 0, findings: 2402 });
    expect(await send(shop, large(order), key)).toMatchObject({
      status: 201,
      body: { id: body.id },
    });
    expect(await refusal(send(shop, large(other), key))).toBe(
      '409 idempotency_key_reused Idempotency-Key',
    );
  });

  test('fails with the cause of a late fault, and keeps nothing', async () => {
    const shop = await stack.shop();
    const started = await upload(shop, large({ capture: 'c' }, 'z,capture,lots,USD,'));
    expect(await ended(shop, started)).toMatchObject({
      state: 'failed',
      failure: 'Line 2403: "lots" is not an amount.',
    });
    expect(await leftOf(started)).toEqual({ rows: 0, findings: 0 });
    expect(await refusal(shop.get(`/v1/reconciliations/${started.id}/findings`))).toBe(
      '409 reconciliation_incomplete',
    );
  });

  test('shows its progress, and fails once its process has been silent for five minutes', async () => {
    const shop = await stack.shop();
    const whole = await openSettlementFile(() => [Buffer.from(large({ capture: 'c' }))], {});
    const alarm = new EventEmitter();
    const asleep = once(alarm, 'wake');
    async function* entries() {
      for await (const entry of whole.entries()) {
        if (entry.line === 1500) await asleep;
        yield entry;
      }
    }
    const processor = { merchantId: shop.merchantId, id: shop.processorId };
    const given = { processor, file: { ...whole, entries }, period: { from: new Date(0) } };
    const started = await stack.parts.database.transaction((tx) => startReconciliation(tx, given));
    const work = finishReconciliation(stack.parts, started, given);
    const read = () => shop.read(`/v1/reconciliations/${started.id}`);
    await expect.poll(async () => (await read()).percent).toBeGreaterThan(0);
    const page = await signedIn(browser, shop, 'admin');
    await page.goto(`${stack.apiUrl}/console/reconciliation/${started.id}`);
    expect(await textOf(page)).toMatch(/being compared: [1-9]\d%/);
    await inspect(page, 'console-reconciliation-progress');

    const sweepAfter = (minutes) =>
      failAbandonedReconciliations({
        ...stack.parts,
        clock: () => new Date(Date.now() + minutes * MINUTE_MS),
      });
    await sweepAfter(3);
    expect((await read()).state).toBe('processing');
    await sweepAfter(6);
    await page.getByRole('alert').getByText('interrupted. Send the file again').waitFor();
    alarm.emit('wake');
    await work;
    expect([(await read()).state, await leftOf(started)]).toEqual([
      'failed',
      { rows: 0, findings: 0 },
    ]);
  });

  test('is refused for its rows before any is stored, and for its length before it is sent', async () => {
    const shop = await stack.shop();
    expect(await refusal(send(shop, `id,amount\n${'a,1\n'.repeat(500_001)}`))).toBe(
      '413 too_many_rows',
    );
    expect((await shop.read('/v1/reconciliations')).data).toEqual([]);
    const announce = (path, headers) =>
      new Promise((resolve, reject) => {
        request(stack.apiUrl + path, { method: 'POST', headers }, (it) =>
          resolve(it.resume().statusCode),
        )
          .on('error', reject)
          .flushHeaders();
      });
    const authorization = `Bearer ${shop.apiKey}`;
    expect(await announce(pathOf(shop), { authorization, 'content-length': 2 ** 29 + 1 })).toBe(
      413,
    );
    // Nobody who is not signed in gets to fill the disk.
    const form = { 'content-type': 'multipart/form-data; boundary=b', 'content-length': 2 ** 21 };
    expect(await announce('/console/reconciliation', form)).toBe(413);
  });

  test('is sent from the console, where its findings are paged and booked', async () => {
    const shop = await stack.shop();
    const order = await paid(shop);
    const file = large(order)
      .replace('s0,capture,1,', `${order.authorize},chargeback,25,`)
      .replace('s1,capture', 's1,<b>odd</b>');
    const page = await signedIn(browser, shop, 'admin');
    await press(page, 'Reconciliation', 'link');
    await page
      .getByLabel('CSV file')
      .setInputFiles({ name: 'march.csv', mimeType: 'text/csv', buffer: Buffer.from(file) });
    await press(page, 'Compare');
    await page.getByRole('heading', { name: 'In the file, and not ours: 2400' }).waitFor();
    expect(await textOf(page)).toMatch(
      /1 matched.*Chargebacks 1 .\$25.00 Unknown: <b>odd<\/b> 1 \$1.00/,
    );
    await press(page, 'Book');
    expect(await textOf(page)).toContain('chargeback 25.00 USD Booked');
    expect(await refundable(shop, order)).toBe('75.00');
    await inspect(page, 'console-reconciliation-findings');
    await press(page, 'More', 'link');
    expect(await textOf(page, 'tbody')).toMatch(
      /^53 s50 .* 102 s99 [^s]*USD It names no payment of ours.$/,
    );

    const cutOff = await page.request.post(`${stack.apiUrl}/console/reconciliation`, {
      headers: { 'content-type': 'multipart/form-data; boundary=b' },
      data: `--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${file}`,
    });
    expect([cutOff.status(), await cutOff.text()]).toEqual([
      400,
      expect.stringContaining('is broken'),
    ]);
  });
});

test.for([
  ['samePayment', '90.00'],
  ['separatePayments', '80.00'],
])(
  'a refund from a file may be one that an import has counted: as %s it leaves %s',
  async ([resolution, left]) => {
    const shop = await stack.shop();
    const tenders = [
      {
        type: 'card',
        amount: '100',
        alreadyRefunded: '10',
        processor: 'sandbox',
        reference: 'earlier',
      },
    ];
    const orderId = await shop.order('100', { tenders });
    const file = plain('back,earlier,refund,10.00,USD');
    const report = await succeeded(
      shop.post(`/v1/processors/${shop.processorId}/reconciliations?from=2020-01-01`, file),
    );
    await succeeded(book(shop, report, report.extra[0]));
    const [item] = (await shop.read('/v1/attention')).data;
    expect([item.kind, await shop.refundable(orderId)]).toEqual(['refundUnmatched', '90.00']);
    await succeeded(shop.post(`/v1/attention/${item.id}/settle`, { reason: 'Asked', resolution }));
    expect(await shop.refundable(orderId)).toBe(left);
  },
);
