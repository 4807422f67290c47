import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { ENGLISH, external, openDesk } from '../support/desk.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const speaking = (language) => ({ 'x-ccasset-language': language });
const errorCode = async (request) => (await request).body.errorCode;

test('types can be created, translated, searched and retired', async () => {
  const { admin, agent, submit } = await openDesk(stack);
  const type = {
    id: 'shipping',
    displayName: 'Shipping',
    description: 'For postage',
    active: true,
    isOrderRequired: true,
  };
  expect(await succeeded(admin.post('appeasementTypes', type))).toEqual(type);
  await succeeded(
    admin.put('appeasementTypes/shipping', { displayName: 'Livraison' }, speaking('fr')),
  );
  expect(await agent.read('appeasementTypes/shipping', speaking('fr_CA'))).toEqual({
    ...type,
    displayName: 'Livraison',
  });
  expect(
    (await agent.read('appeasementsTypes?q=displayName sw "liv"', speaking('fr'))).totalResults,
  ).toBe(1);
  expect([
    await errorCode(admin.post('appeasementTypes', type)),
    await errorCode(agent.get('appeasementTypes/none')),
    await errorCode(admin.post('appeasementTypes', {})),
  ]).toEqual(['900020', '900023', '13001']);
  await succeeded(admin.put('appeasementTypes/shipping', { active: false }));
  expect((await agent.read('appeasementTypes?q=active eq true')).items.map(({ id }) => id)).toEqual(
    ['order'],
  );
  expect(await refusal(submit([external(1)], { type: 'shipping' }))).toMatch(
    '400 appeasement_type_not_found',
  );
});

test('there are seven reasons, and more can be added, translated and deleted', async () => {
  const { admin, agent, submit } = await openDesk(stack);
  const path = 'reasons?type=appeasementReason';
  expect((await admin.read(path)).map(({ id }) => id)).toEqual([
    'didNotLikeItem',
    'goodwillGesture',
    'itemArrivedDamaged',
    'itemArrivedLate',
    'orderArrivedDamaged',
    'orderArrivedLate',
    'productComplaint',
  ]);
  const reason = {
    id: 'rude',
    active: true,
    description: 'rude',
    readableDescription: 'Rude courier',
  };
  await succeeded(admin.post(path, reason, ENGLISH));
  await succeeded(
    admin.put(`${path}&id=rude`, { ...reason, readableDescription: 'Unhöflich' }, speaking('de')),
  );
  const { id } = await succeeded(submit([external(1)], { reason: 'rude' }));
  expect((await agent.read(`appeasements/${id}`, speaking('de'))).reason).toEqual({
    id: 'rude',
    readableDescription: 'Unhöflich',
  });
  expect([
    await admin.read(`${path}&id=rude`),
    await agent.read('reasons/rude?type=appeasementReason'),
  ]).toEqual([reason, reason]);
  expect(await agent.read(`${path}&q=readableDescription co "arrived"&limit=3`)).toMatchObject({
    totalResults: 4,
    items: { length: 3 },
  });
  expect(
    await Promise.all(
      [
        admin.post(path, reason),
        admin.get('reasons?type=x'),
        admin.delete(path),
        admin.post(path, { id: 'new' }, ENGLISH),
      ].map(errorCode),
    ),
  ).toEqual(['82001', '200213', '200214', '200217']);
  expect((await admin.delete(`${path}&id=rude`)).status).toBe(200);
  expect((await succeeded(admin.put(`appeasements/${id}`, { state: 'COMPLETE' }))).reason.id).toBe(
    'rude',
  );
});

describe('custom properties', () => {
  async function scene() {
    const desk = await openDesk(stack);
    const define = (itemType, ...specifications) =>
      desk.admin.put(`itemTypes/${itemType}`, { specifications }, ENGLISH);
    await succeeded(
      define(
        'appeasement',
        { id: 'x_note', type: 'shortText', label: 'Note' },
        { id: 'x_score', type: 'number' },
        { id: 'x_when', type: 'date' },
        { id: 'x_vip', type: 'checkbox', required: true, default: false },
      ),
    );
    await succeeded(define('appeasementRefund', { id: 'x_channel', type: 'shortText' }));
    await succeeded(define('externalAppeasementRefund', { id: 'x_voucher', type: 'richText' }));
    await succeeded(define('appeasementComment', { id: 'x_mood', type: 'number' }));
    return { ...desk, define };
  }

  test('sit on appeasements, refunds and comments, and are searchable', async () => {
    const { agent, draft } = await scene();
    const details = {
      x_note: 'Torn',
      x_score: 4.25,
      x_when: '2026-02-03',
      x_vip: true,
      comments: [{ comment: 'Hm', x_mood: 2 }],
    };
    const { id } = await draft(
      [external(1, { x_channel: 'phone', x_voucher: '<b>V</b>' })],
      details,
    );
    const plain = await draft([external(2)]);
    expect(plain).toMatchObject({ x_note: null, x_vip: false });
    expect(await agent.read(`appeasements/${id}`)).toMatchObject({
      ...details,
      x_when: '2026-02-03T00:00:00.000Z',
      appeasementRefunds: [{ x_channel: 'phone', x_voucher: '<b>V</b>' }],
    });
    const found = async (q) =>
      (await agent.read(`appeasements?q=${encodeURIComponent(q)}`)).items.map((item) => item.id);
    for (const q of [
      'x_note eq "torn"',
      'x_score gt 4.2',
      'x_when lt "2026-03-01"',
      'x_vip eq true',
      'x_channel pr',
      'appeasementRefunds.x_channel sw "ph"',
      'comments[x_mood eq 2]',
    ]) {
      expect(await found(q), q).toEqual([id]);
    }
    expect(await found('x_vip eq false')).toEqual([plain.id]);
  });

  test('are checked on write', async () => {
    const { submit, toCard } = await scene();
    const wrong = { x_note: 'x'.repeat(255), x_score: '4', x_when: '2026-02-30', x_vip: null };
    for (const [name, value] of Object.entries(wrong)) {
      expect(await refusal(submit([external(1)], { [name]: value }))).toBe(
        `400 invalid_property ${name}`,
      );
    }
    expect(await refusal(submit([external(1)], { x_other: 1 }))).toBe(
      '400 unknown_property x_other',
    );
    expect(await refusal(submit([toCard(1, { x_voucher: 'V' })]))).toBe(
      '400 unknown_property appeasementRefunds[0].x_voucher',
    );
  });

  test('keep their type, and cannot take a name in use', async () => {
    const { admin, agent, define } = await scene();
    const wrong = [
      [{ id: 'x_note', type: 'number' }, 'type'],
      [{ id: 'x_new' }, 'type'],
      [{ id: 'x_new', type: 'date', required: true }, 'default'],
      [{ id: 'plain', type: 'date' }, 'id'],
      [{ id: 'X_NOTE', type: 'date' }, 'id'],
    ];
    for (const [given, field] of wrong)
      expect(await refusal(define('appeasement', given))).toBe(
        `400 invalid_property specifications[0].${field}`,
      );
    const named = (id) =>
      admin.put(
        'itemTypes/appeasement?allowNonUnderscoreNames=true',
        { specifications: [{ id, type: 'date' }] },
        ENGLISH,
      );
    expect([(await named('plain')).status, (await named('state')).status]).toEqual([200, 400]);
    expect(
      (await agent.read('itemTypes/appeasement')).specifications.find(({ id }) => id === 'x_note'),
    ).toMatchObject({ label: 'Note', length: 254 });
  });

  test('that are deleted and made anew with another type start empty', async () => {
    const { admin, agent, draft, define } = await scene();
    await draft([external(1)], { x_note: 'Torn' });
    expect((await admin.delete('itemTypes/appeasement/properties/x_note')).status).toBe(204);
    await succeeded(define('appeasement', { id: 'x_note', type: 'number' }));
    expect((await agent.read('appeasements?q=not (x_note gt 0)')).items).toMatchObject([
      { x_note: null },
    ]);
  });
});
