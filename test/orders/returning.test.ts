import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { line, openOrder } from '../support/order-life.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

describe("a line's own tax and discount", () => {
  test('an untaxed book of 100, and a lamp of 100 with 20 of tax: the lamp pays back 120', async () => {
    const order = await openOrder(stack, [
      line('book', '100'),
      line('lamp', '100', { tax: '20', sku: 'L-1' }),
    ]);
    expect((await order.pay()).amount).toBe('220.00');
    expect((await order.read()).lines[1]).toMatchObject({
      tax: '20.00',
      discount: '0.00',
      sku: 'L-1',
    });
    await order.takeBack({ lamp: 1 });
    expect([await order.paidBack(), await order.breakdowns()]).toEqual([
      ['120.00'],
      ['100.00 0.00 20.00'],
    ]);
  });

  test('a coat of 100 with a discount of 50, and boots of 100: the coat pays back 50', async () => {
    const order = await openOrder(stack, [
      line('coat', '100', { discount: '50' }),
      line('boots', '100'),
    ]);
    await order.pay();
    await order.takeBack({ coat: 1 });
    expect(await order.paidBack()).toEqual(['50.00']);
  });

  test('a price of 120 that includes 20 of tax pays back 120, of which 20 is tax', async () => {
    const order = await openOrder(stack, [line('lamp', '120', { tax: '20' })], {
      pricesIncludeTax: true,
    });
    expect((await order.pay()).amount).toBe('120.00');
    const { refundInfo } = await order.takeBack({ lamp: 1 });
    expect(refundInfo).toMatchObject({
      itemRefund: 100,
      actualTaxRefund: 20,
      totalRefundAmount: 120,
    });
    expect(await order.breakdowns()).toEqual(['100.00 0.00 20.00']);
  });

  test('goodwill and then a return give back the tax once, to the cent', async () => {
    const order = await openOrder(stack, [line('lamp', '100', { tax: '8.25' })], { shipping: '5' });
    await order.pay();
    await order.refund('10');
    await order.takeBack({ lamp: 1 });
    expect(await order.breakdowns()).toEqual(['8.83 0.44 0.73', '91.17 4.56 7.52']);
  });

  test.for([
    [{ discount: '10.01' }, {}, 'lines[0].discount'],
    [{ tax: '6', discount: '5' }, { pricesIncludeTax: true }, 'lines[0].tax'],
    [{}, { pricesIncludeTax: true, tax: '10.01' }, 'tax'],
  ])('a line of 10 with %o on an order with %o is refused', async ([own, details, field]) => {
    const order = await openOrder(stack, [line('pen', '10')]);
    expect(await refusal(order.edit({ lines: [line('pen', '10', own)], ...details }))).toBe(
      `400 invalid_amount ${field}`,
    );
  });
});

describe("a supervisor's correction", () => {
  test.for([
    ['12', ['62.00', '50.00', '50.00']],
    ['6', ['56.00', '53.00', '53.00']],
    ['0', ['50.00', '54.00', '54.00']],
  ])(
    'of the first of three returns to %s of the shipping of 12 binds the others',
    async ([actualShippingRefund, expected]) => {
      const order = await openOrder(stack, [line('mug', '50', { quantity: 3 })], {
        shipping: '12',
      });
      await order.pay();
      await order.takeBack({ mug: 1 }, { actualShippingRefund });
      await order.takeBack({ mug: 1 });
      await order.takeBack({ mug: 1 });
      expect(await order.paidBack()).toEqual(expected);
    },
  );

  test('binds a return that was made before it, and is refunded first', async () => {
    const order = await openOrder(stack, [line('mug', '50', { quantity: 3 })], { shipping: '12' });
    await order.pay();
    const [earlier, corrected] = [await order.receive({ mug: 2 }), await order.receive({ mug: 1 })];
    await succeeded(order.updateReturn(corrected, { actualShippingRefund: '12' }));
    expect(await refusal(order.updateReturn(earlier, { actualShippingRefund: '1' }))).toBe(
      '409 correction_exceeds_charged actualShippingRefund',
    );
    for (const id of [earlier, corrected])
      await succeeded(order.updateReturn(id, { op: 'initiateRefund' }));
    expect(await order.paidBack()).toEqual(['100.00', '62.00']);
  });

  test.for(['actualShippingRefund', 'actualTaxRefund', 'otherRefund'])(
    'of %s to 500, on an order of 1000 with none left to give, is refused',
    async (field) => {
      const order = await openOrder(stack, [line('desk', '600'), line('chair', '400')]);
      await order.pay();
      const id = await order.receive({ desk: 1 });
      expect(await refusal(order.updateReturn(id, { op: 'initiateRefund', [field]: '500' }))).toBe(
        `409 correction_exceeds_charged ${field}`,
      );
      expect(await order.paidBack()).toEqual([]);
    },
  );
});

describe('lines of 70 and 130, and the refund for the returned 70 fails', () => {
  async function failed(before = async () => {}) {
    const order = await openOrder(stack, [line('lamp', '70'), line('desk', '130')]);
    await order.pay([card('tok_first_refund_fails')]);
    await before(order);
    const { id } = await order.takeBack({ lamp: 1 });
    const [part] = (await order.shop.read(`/v1/refunds/${id}`)).parts;
    return { order, id, retry: () => order.shop.post(`/v1/refunds/${id}/parts/${part.id}/retry`) };
  }

  test('a plain refund of 70 completes the return, and trying again pays nothing', async () => {
    const { order, id, retry } = await failed();
    expect([(await order.read()).owed, (await order.debts()).length]).toEqual(['70.00', 1]);
    await order.refund('70');
    expect((await order.readReturn(id)).returnRequestStatus).toBe('COMPLETE');
    expect(await order.shop.attention()).toEqual([]);
    await succeeded(order.updateReturn(id, { op: 'initiateRefund' }));
    expect((await retry()).status).toBe(409);
    await order.takeBack({ desk: 1 });
    expect(await order.paidBack()).toEqual(['70.00', '130.00']);
  });

  test('a plain refund of 50 leaves 20 for the return to pay', async () => {
    const { order, id, retry } = await failed();
    await order.refund('50');
    expect(await refusal(retry())).toMatch('409 refund_made_good');
    await succeeded(order.updateReturn(id, { op: 'initiateRefund' }));
    expect([await order.paidBack(), await order.shop.attention()]).toEqual([
      ['50.00', '20.00'],
      [],
    ]);
  });

  test('a plain refund of 50 fails too, and is not paid once the return has been', async () => {
    const order = await openOrder(stack, [line('lamp', '70'), line('desk', '130')]);
    const half = { ...card('tok_first_refund_fails'), amount: '100' };
    const { tenders } = await order.pay([half, half]);
    const { id } = await order.takeBack({ lamp: 1 });
    const [part] = (await order.shop.read(`/v1/refunds/${id}`)).parts;
    const other = tenders.find((tender) => tender.id !== part.tenderId);
    const plain = await order.refund('50', { tenderId: other.id });
    expect([part.state, plain.parts[0].state]).toEqual(['failed', 'failed']);
    await succeeded(order.updateReturn(id, { op: 'initiateRefund' }));
    const retried = await order.shop.post(
      `/v1/refunds/${plain.id}/parts/${plain.parts[0].id}/retry`,
    );
    expect(retried.status).toBe(409);
    expect(await order.read()).toMatchObject({ refunded: '70.00', owed: '0.00', price: '130.00' });
    expect(await order.shop.attention()).toEqual([]);
  });

  test('goodwill of 10 leaves the 70 owed', async () => {
    const { order } = await failed();
    await order.refund('10', { purpose: 'goodwill' });
    expect(await order.read()).toMatchObject({ owed: '70.00', price: '120.00' });
  });
});

describe('on an order that is paid in part', () => {
  test('lines of 150 and 150, 100 paid, one returned: 50 is due, and the shop keeps 150', async () => {
    const order = await openOrder(stack, [line('a', '150'), line('b', '150')]);
    await order.pay([card('tok_ok', '100')], { partial: true });
    expect(await order.takeBack({ a: 1 })).toMatchObject({
      returnRequestStatus: 'COMPLETE',
      refundInfo: { totalRefundAmount: 0, amountOffDue: 150 },
    });
    expect((await order.pay()).amount).toBe('50.00');
    expect(await order.read()).toMatchObject({
      paid: '150.00',
      refunded: '0.00',
      due: '0.00',
      owed: '0.00',
    });
  });

  test('with 200 paid, it takes 100 off what is due and pays back 50', async () => {
    const order = await openOrder(stack, [line('a', '150'), line('b', '150')]);
    await order.pay([card('tok_ok', '200')], { partial: true });
    await order.takeBack({ a: 1 });
    expect([await order.paidBack(), (await order.read()).due]).toEqual([['50.00'], '0.00']);
  });
});

describe('an exchange', () => {
  test('pays a return as store credit, which buys the next order', async () => {
    const order = await openOrder(stack, [line('small', '40'), line('hat', '10')]);
    await order.pay();
    const { refundMethodList } = await order.takeBack({ small: 1 }, { refundType: 'storeCredit' });
    expect(refundMethodList).toMatchObject([
      { refundType: 'storeCredit', amount: 40, state: 'COMPLETE' },
    ]);
    const { shop, customerId } = order;
    const [credit] = (await shop.read(`/v1/accounts?customerId=${customerId}`)).data;
    await shop.paidOrder('40', [from(credit)], { customerId });
    expect([await order.paidBack(), await shop.refundable(order.id)]).toEqual([[], '10.00']);
  });

  test('is refused for a guest, and with any other op', async () => {
    const order = await openOrder(stack, [line('small', '40')], { customerId: null });
    await order.pay();
    const id = await order.receive({ small: 1 });
    for (const op of ['initiateRefund', 'markManualRefund'])
      expect(await refusal(order.updateReturn(id, { op, refundType: 'storeCredit' }))).toBe(
        '400 invalid_refund_type refundType',
      );
  });
});
