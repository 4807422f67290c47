import { sql } from 'kysely';
import { DAY_MS } from '../../core/time.ts';
import { press } from '../support/browser.ts';
import { succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';

export async function signedIn(
  browser,
  shop,
  role,
  user = shop.users.find((it) => it.role === role),
) {
  const page = await browser.visitor();
  await page.goto(`${shop.stack.apiUrl}/console`);
  await page.getByLabel('Username').fill(user.username);
  await page.getByLabel('Password').fill(user.password);
  await press(page, 'Sign in');
  return page;
}

/** An order of 184.80, paid by a gift card of 50 and a card. */
export async function sampleOrder(shop, token = 'tok_ok') {
  await succeeded(
    shop.put('/v1/customers/c-1', {
      firstName: 'Sample',
      lastName: 'Customer',
      email: 'customer@example.com',
    }),
  );
  const lines = [
    { id: 'kettle', name: 'Kettle', quantity: 1, unitPrice: '49.00' },
    { id: 'blanket', name: 'Wool blanket', quantity: 2, unitPrice: '59.50' },
  ];
  await succeeded(
    shop.put('/v1/orders/1042', {
      currency: 'USD',
      customerId: 'c-1',
      state: 'fulfilled',
      lines,
      tax: '16.80',
    }),
  );
  return shop.pay('1042', [from(await shop.account('giftCard', '50')), card(token)]);
}

/** A few weeks of trade, for the charts. */
export async function trade(shop) {
  const supervisor = await shop.staff('supervisor');
  const reasons = ['orderArrivedLate', 'itemArrivedDamaged', 'goodwillGesture'];
  await Promise.all(
    Array.from({ length: 12 }, async (_, n) => {
      const { id, orderId, state, tenders } = await shop.pay(await shop.order(`${20 + n * 7}.90`), [
        card(n % 4 === 3 ? 'tok_declined' : 'tok_ok'),
      ]);
      await runSql(
        shop.stack.parts.database,
        sql`update payments set created_at = ${new Date(Date.now() - ((n * n) % 23) * DAY_MS)} where id = ${id}`,
      );
      if (state !== 'captured' || n > 5) return;
      const appeasementRefunds = [
        { refundType: 'creditCard', paymentGroupId: tenders[0].id, amount: 3 + n },
      ];
      await succeeded(
        supervisor.post('appeasements/submit', {
          orderId,
          reason: reasons[n % 3],
          appeasementRefunds,
        }),
      );
    }),
  );
}
