import { expect, test } from 'vitest';
import { succeeded } from '../support/client.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';
import { parseXml } from './merchants.ts';

const stack = useStack();
const MEMBER = '<12&345>';

const MERCHANTS = {
  json({ body }) {
    const valid = body.DataValidationRequest.dataPoints.item[0].value.__text === MEMBER;
    return {
      body: {
        DataValidationResponse: {
          valid: { __text: `${valid}` },
          ...(!valid && { responseCode: { __text: 'NO_MEMBER' } }),
          __prefix: 'ns1',
        },
      },
    };
  },
  xml({ text }) {
    const valid =
      [parseXml(text)['ns1:DataValidationRequest'].dataPoints.item].flat()[0].value['#text'] ===
      MEMBER;
    return {
      body: `<a:DataValidationResponse xmlns:a="b"><valid>${valid}</valid>${valid ? '' : '<responseCode>NO_MEMBER</responseCode>'}</a:DataValidationResponse>`,
    };
  },
};

test.each(['json', 'xml'])('data points are checked as %s', async (format) => {
  const shop = await stack.shop();
  const check = (value) =>
    succeeded(
      shop.post('/v1/data-validations', {
        dataPoints: [
          { name: 'CustomerID', value },
          { name: 'SRPID', value: '6' },
        ],
      }),
    );
  await shop.endpoint('dataValidation', MERCHANTS[format], { format });
  expect([await check(MEMBER), await check('0')]).toMatchObject([
    { valid: true, responseCode: null },
    { valid: false, responseCode: 'NO_MEMBER' },
  ]);
  await shop.endpoint('dataValidation', () => ({ body: '<DataValidationResponse/>' }), { format });
  expect(await check(MEMBER)).toMatchObject({
    valid: false,
    error: expect.stringContaining('<valid>'),
  });
});

test("the checkout page's custom fields are checked before paying, and go with the payment", async () => {
  const [shop, shopper] = [await stack.shop(), visitor()];
  await shop.endpoint('dataValidation', MERCHANTS.json);
  const customFields = [{ name: 'member', label: 'Membership number' }];
  const { link } = await succeeded(
    shop.post('/v1/checkout-sessions', { orderId: await shop.order(), customFields }),
  );
  expect((await shopper.pay(link)).text).toContain('Please fill in “Membership number”');
  expect((await shopper.pay(link, { 'field.member': '1' })).text).toContain(
    'not accepted (NO_MEMBER)',
  );
  await shopper.pay(link, { 'field.member': MEMBER });
  expect((await shop.read('/v1/payments')).data).toMatchObject([{ metadata: { member: MEMBER } }]);
});
