/**
 * Merchants' scripts, written from the vendors' pages alone. They import nothing of the product's, so
 * that a mistake there cannot cancel itself out here.
 */
import { createHash } from 'node:crypto';
import { XMLParser } from 'fast-xml-parser';

export const hex = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
export const parseXml = (text) =>
  new XMLParser({
    ignoreDeclaration: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    trimValues: false,
    htmlEntities: true,
  }).parse(text);

/** As PHP fills $_REQUEST. */
export function php(query) {
  const root = {};
  for (const [key, value] of new URLSearchParams(query)) {
    const names = key.replaceAll(']', '').split('[');
    const last = names.pop();
    let level = root;
    for (const name of names) {
      level[name] ??= {};
      level = level[name];
    }
    level[last] = value;
  }
  return root;
}

const sortedValues = (fields) =>
  Object.keys(fields)
    .filter((name) => name !== 'pg_sig')
    .sort()
    .flatMap((name) =>
      typeof fields[name] === 'object' ? sortedValues(fields[name]) : fields[name],
    );

export const pgSig = (script, fields, secret) =>
  hex('md5', [script, ...sortedValues(fields), secret].join(';'));

export function pgReply(script, fields, secret) {
  const signed = {
    ...fields,
    pg_salt: 'salt',
    pg_sig: pgSig(script, { ...fields, pg_salt: 'salt' }, secret),
  };
  const members = Object.entries(signed).map(
    ([name, value]) => `<${name}><![CDATA[${value}]]></${name}>`,
  );
  return `<?xml version="1.0" encoding="utf-8"?>\n<response>\n${members.join('\n')}\n</response>`;
}

/** `decide` gets the verified fields, and returns those of the reply or an HTTP status. */
export function freedomPayShop(secret, decide = () => ({ pg_status: 'ok' })) {
  const seen = [];
  const answer = ({ method, path, text }) => {
    const url = new URL(path, 'http://shop.example');
    const script = url.pathname.split('/').pop();
    const given = php(method === 'GET' ? url.search : text);
    const fields = given.pg_xml ? parseXml(given.pg_xml).request : given;
    if (fields.pg_sig !== pgSig(script, fields, secret)) return { body: 'Bad signature' };
    seen.push({ script, ...fields });
    const reply = decide({ script, ...fields }, seen.length);
    return typeof reply === 'number' ? reply : { body: pgReply(script, reply, secret) };
  };
  return { answer, seen };
}

export const yooReply = (action, { invoiceId, shopId }, attributes) => ({
  body: `<?xml version="1.0"?><${action}Response performedDatetime="2026-01-01T00:00:00.000Z" invoiceId="${invoiceId}" shopId="${shopId}" ${attributes}/>`,
});

export function yooMoneyShop(password, decide = () => 'code="0"') {
  const seen = [];
  const answer = async ({ text }) => {
    const it = php(text);
    const hashed = [
      it.action,
      it.orderSumAmount,
      it.orderSumCurrencyPaycash,
      it.orderSumBankPaycash,
      it.shopId,
      it.invoiceId,
      it.customerNumber.trim(),
      password,
    ];
    if (hex('md5', hashed.join(';')).toUpperCase() !== it.md5)
      return yooReply(it.action, it, 'code="1"');
    seen.push(it);
    return yooReply(it.action, it, await decide(it));
  };
  return { answer, seen };
}

export function praxisShop(secret, decide = () => ({ status: 0, description: 'Ok' })) {
  const seen = [];
  const answer = ({ body, headers }) => {
    const { transaction_attempt: a, transaction: t } = body;
    const own = a
      ? [a.currency, a.amount, a.conversion_rate, a.attempted_currency, a.attempted_amount]
      : [t.tid, t.currency, t.amount, t.conversion_rate, t.processed_currency, t.processed_amount];
    const text = [
      body.merchant_id,
      body.application_key,
      body.timestamp,
      body.customer.customer_token,
      body.session.order_id,
      ...own,
      secret,
    ].join('');
    const genuine = hex('sha384', text) === headers['gt-authentication'];
    if (genuine) seen.push(body);
    const reply = {
      version: '1.3',
      timestamp: 1_800_000_000,
      ...(genuine ? decide(body) : { status: 1, description: 'Bad signature' }),
    };
    return {
      body: reply,
      headers: { 'GT-Authentication': hex('sha384', `${reply.status}${reply.timestamp}${secret}`) },
    };
  };
  return { answer, seen };
}
