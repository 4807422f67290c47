import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk, states } from '../support/desk.ts';
import { card } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

describe('in the Agent API', () => {
  test('a draft reserves nothing, can be changed, and is paid as changed when a supervisor submits it', async () => {
    const desk = await openDesk(stack);
    const draft = await desk.draft([external(5), desk.toCard(10)], {
      notes: 'Late',
      reason: 'orderArrivedLate',
    });
    expect(draft).toMatchObject({
      state: 'INCOMPLETE',
      type: 'order',
      reason: 'orderArrivedLate',
      agentId: desk.agent.username,
      submittedDate: null,
    });
    expect(await desk.left()).toBe('100.00');
    const kept = { id: draft.appeasementRefunds[1].id, amount: 12 };
    const changed = await succeeded(
      desk.agent.put(`appeasements/${draft.id}`, { appeasementRefunds: [kept, external(3)] }),
    );
    expect(changed).toMatchObject({
      notes: 'Late',
      appeasementRefunds: [{ ...kept, refundType: 'creditCard' }, { amount: 3 }],
    });
    const submitted = await succeeded(desk.supervisor.post('appeasement/submit', { id: draft.id }));
    expect([states(submitted), submitted.agentId, submitted.createdBy]).toEqual([
      'PENDING_REFUND COMPLETE INCOMPLETE',
      desk.supervisor.username,
      desk.agent.username,
    ]);
    expect(await desk.left()).toBe('85.00');
  });

  test('only an INCOMPLETE appeasement can be changed, submitted or deleted', async () => {
    const desk = await openDesk(stack);
    const { id } = await desk.draft([desk.toCard(5)]);
    const submits = await Promise.all(
      [1, 2, 3].map(() => desk.supervisor.post('appeasements/submit', { id })),
    );
    const others = [
      await desk.agent.put(`appeasements/${id}`, { notes: 'x' }),
      await desk.agent.delete(`appeasements/${id}`),
    ];
    expect([...submits, ...others].map(({ body }) => body.errorCode ?? 'ok').sort()).toEqual([
      '900036',
      '900036',
      '900036',
      '900036',
      'ok',
    ]);
    expect(await desk.left()).toBe('95.00');
    const draft = await desk.draft([external(5)]);
    expect((await desk.agent.delete(`appeasements/${draft.id}`)).status).toBe(204);
    expect((await desk.agent.get(`appeasements/${draft.id}`)).body).toMatchObject({
      errorCode: '900002',
      status: '404',
    });
  });

  test('no state can be set', async () => {
    const desk = await openDesk(stack);
    expect(await refusal(desk.submit([external(5)], { state: 'COMPLETE' }))).toBe(
      '400 state_read_only state',
    );
    expect(await refusal(desk.submit([external(5, { state: 'COMPLETE' })]))).toBe(
      '400 state_read_only appeasementRefunds[0].state',
    );
  });

  test('comments are added and edited, never deleted, and signed by who wrote them', async () => {
    const desk = await openDesk(stack);
    const {
      id,
      comments: [first],
    } = await desk.draft([external(5)], {
      comments: [{ comment: 'One', agentId: 'someone else' }],
    });
    const put = (staff, comments) => succeeded(staff.put(`appeasements/${id}`, { comments }));
    await put(desk.admin, [{ comment: 'Two' }, { comment: 'Three', agentId: 'erp' }]);
    await put(desk.agent, [{ id: first.id, comment: 'One, edited' }]);
    const { comments } = await put(desk.agent, []);
    expect(comments.map(({ agentId, comment }) => `${agentId}: ${comment}`)).toEqual([
      `${desk.agent.username}: One, edited`,
      'external: Two',
      'erp: Three',
    ]);
  });

  test('a preview shows the outcome or the refusal, and leaves no trace', async () => {
    const desk = await openDesk(stack);
    const preview = (amount) =>
      desk.agent.post('appeasements/preview', {
        orderId: desk.orderId,
        appeasementRefunds: [desk.toCard(amount, { refundType: 'storeCredit' })],
      });
    expect((await succeeded(preview(10))).appeasementRefunds).toMatchObject([
      { amount: 10, paidBy: 'tenderflow' },
    ]);
    expect(await refusal(preview(101))).toMatch('409 refund_limit_exceeded');
    expect([
      await desk.left(),
      (await desk.agent.read('appeasements')).items,
      (await desk.shop.read('/v1/accounts')).data,
    ]).toEqual(['100.00', [], []]);
  });
});

describe('in the Admin API', () => {
  test.each([
    ['INCOMPLETE', 'INCOMPLETE INCOMPLETE', '100.00', []],
    ['SUBMITTED', 'COMPLETE COMPLETE', '90.00', ['return 10.00']],
    ['PENDING_REFUND', 'COMPLETE COMPLETE', '90.00', ['return 10.00']],
    ['COMPLETED', 'COMPLETE COMPLETE', '90.00', []],
  ])('a refund to the card imported as %s is %s', async (state, expected, left, paid) => {
    const desk = await openDesk(stack);
    const imported = await succeeded(
      desk.import(state, [desk.toCard(10)], {
        agentId: 'erp',
        creationDate: '2025-01-02T03:04:05Z',
      }),
    );
    expect(imported).toMatchObject({
      originOfAppeasement: 'external',
      agentId: 'erp',
      creationDate: '2025-01-02T03:04:05.000Z',
      type: { id: 'order' },
    });
    expect([
      states(imported),
      await desk.left(),
      (await desk.shop.processorBooks(desk.orderId)).slice(2),
    ]).toEqual([expected, left, paid]);
  });

  test('an import is under the same limit, and cannot name a state that only we set', async () => {
    const desk = await openDesk(stack);
    expect(await refusal(desk.import('COMPLETE', [external(100.01)]))).toMatch(
      '409 refund_limit_exceeded',
    );
    expect(await refusal(desk.import('PENDING_APPROVAL', [desk.toCard(1)]))).toBe(
      '400 state_read_only state',
    );
    expect(await refusal(desk.import('SUBMITTED', [desk.toCard(1, { state: 'FAILED' })]))).toBe(
      '400 state_read_only state',
    );
  });

  test('what was imported as COMPLETE is never paid, however it is edited or reopened', async () => {
    const desk = await openDesk(stack);
    const line = desk.toCard(10, { id: 'theirs' });
    const { id } = await succeeded(desk.import('COMPLETE', [line]));
    const put = (body) => desk.admin.put(`appeasements/${id}`, body);
    expect(states(await succeeded(put({ appeasementRefunds: [{ ...line, amount: 100 }] })))).toBe(
      'COMPLETE COMPLETE',
    );
    expect(await refusal(put({ state: 'INCOMPLETE', appeasementRefunds: [desk.toCard(10)] }))).toBe(
      '409 refund_part_locked appeasementRefunds',
    );
    expect(await refusal(put({ state: 'SUBMITTED' }))).toBe('409 appeasement_complete state');
    await succeeded(put({ state: 'INCOMPLETE' }));
    expect(await desk.left()).toBe('100.00');
    expect(
      (await succeeded(desk.supervisor.post('appeasements/submit', { id }))).appeasementRefunds,
    ).toMatchObject([{ paidBy: 'external' }]);
    expect(await desk.shop.processorBooks(desk.orderId)).toHaveLength(2);
  });

  test('a part that we paid cannot be edited, reset or dropped', async () => {
    const desk = await openDesk(stack);
    const {
      id,
      appeasementRefunds: [ours, theirs],
    } = await succeeded(desk.submit([desk.toCard(10), external(5)]));
    const bodies = [
      { appeasementRefunds: [{ ...ours, amount: 1 }, theirs] },
      { appeasementRefunds: [{ ...ours, state: 'INCOMPLETE' }, theirs] },
      { appeasementRefunds: [theirs] },
      { state: 'INCOMPLETE' },
      { state: 'CANCELED' },
    ];
    for (const body of bodies)
      expect(await refusal(desk.admin.put(`appeasements/${id}`, body))).toBe(
        '409 refund_part_locked',
      );
    expect(
      states(await succeeded(desk.admin.put(`appeasements/${id}`, { appeasementRefunds: [ours] }))),
    ).toBe('COMPLETE COMPLETE');
    expect(await desk.left()).toBe('90.00');
  });

  test('replacing its last open part does not announce the refund as paid', async () => {
    const desk = await openDesk(stack);
    await desk.shop.endpoint('result');
    const {
      id,
      appeasementRefunds: [ours, theirs],
    } = await succeeded(desk.submit([desk.toCard(10), external(5)]));
    const edit = { appeasementRefunds: [ours, { ...theirs, amount: 7 }] };
    expect(states(await succeeded(desk.admin.put(`appeasements/${id}`, edit)))).toBe(
      'PENDING_REFUND COMPLETE INCOMPLETE',
    );
    const { data } = await desk.shop.read('/v1/events');
    expect(data.map(({ type }) => type)).not.toContain('refund.succeeded');
  });

  test('refunds can be reported as paid one at a time, or by echoing an old copy', async () => {
    const desk = await openDesk(stack);
    const {
      id,
      appeasementRefunds: [ours, a, b],
    } = await succeeded(desk.submit([desk.toCard(10), external(50), external(40)]));
    const report = async (...appeasementRefunds) =>
      states(await succeeded(desk.admin.put(`appeasements/${id}`, { appeasementRefunds })));
    expect(await report({ ...a, state: 'COMPLETE' })).toBe(
      'PENDING_REFUND COMPLETE COMPLETE INCOMPLETE',
    );
    expect(await report({ ...ours, state: 'INCOMPLETE' }, a, { ...b, state: 'COMPLETE' })).toBe(
      'COMPLETE COMPLETE COMPLETE COMPLETE',
    );
    expect(await desk.left()).toBe('0.00');
  });

  test('the same list sent again without ids is not handed over again', async () => {
    const desk = await openDesk(stack);
    await desk.shop.endpoint('appeasementSubmit');
    const { id } = await succeeded(desk.submit([external(100)]));
    await succeeded(
      desk.admin.put(`appeasements/${id}`, { notes: 'Again', appeasementRefunds: [external(100)] }),
    );
    expect((await desk.shop.read('/v1/events')).data).toHaveLength(1);
  });

  test('an import keeps its ids, so importing it twice pays once', async () => {
    const [desk, other] = [await openDesk(stack), await openDesk(stack)];
    const bring = (it) =>
      it.import('SUBMITTED', [it.toCard(7)], {
        id: 'App1',
        comments: [{ id: 100001, comment: 'Old' }],
      });
    for (const it of [desk, other])
      expect(await succeeded(bring(it))).toMatchObject({
        id: 'App1',
        state: 'COMPLETE',
        comments: [{ id: '100001' }],
      });
    expect([await refusal(bring(desk)), await desk.left()]).toEqual(['409 id_taken id', '93.00']);
  });

  test('a supervisor cannot submit a draft that has changed since they read it', async () => {
    const desk = await openDesk(stack);
    const { id, lastModifiedDate } = await desk.draft([external(5)]);
    await succeeded(desk.agent.put(`appeasements/${id}`, { appeasementRefunds: [external(100)] }));
    expect(
      await refusal(desk.supervisor.post('appeasements/submit', { id, lastModifiedDate })),
    ).toBe('409 appeasement_changed lastModifiedDate');
  });

  test('a copy that is out of date cannot undo a settlement', async () => {
    const desk = await openDesk(stack);
    const stale = await succeeded(desk.submit([external(5)]));
    await succeeded(desk.admin.put(`appeasements/${stale.id}`, { state: 'COMPLETE' }));
    expect(
      await refusal(desk.admin.put(`appeasements/${stale.id}`, { ...stale, notes: 'Later' })),
    ).toBe('409 appeasement_changed lastModifiedDate');
  });

  test('completing an appeasement does not hide a refund of ours that failed', async () => {
    const desk = await openDesk(stack, { tenders: () => [card('tok_first_refund_fails')] });
    const { id } = await succeeded(desk.submit([desk.toCard(30), external(5)]));
    expect(
      states(await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' }))),
    ).toBe('PENDING_REFUND FAILED COMPLETE');
    expect([await desk.left(), await desk.shop.attention()]).toEqual(['95.00', ['refundFailed']]);
  });

  test('deleting gives back what was settled outside, by a reversing posting, and keeps what we paid', async () => {
    const desk = await openDesk(stack);
    const { id } = await succeeded(desk.submit([desk.toCard(10), external(20)]));
    await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' }));
    expect((await desk.admin.delete(`appeasements/${id}`)).status).toBe(204);
    expect([await desk.left(), (await desk.admin.read('appeasements')).items]).toEqual([
      '90.00',
      [],
    ]);
    const entries = await runSql(
      stack.parts.database,
      sql`select amount from entries where order_id = ${desk.orderId} and book = 'refunded' order by id`,
    );
    expect(entries.map(({ amount }) => amount)).toEqual(['-1000', '-2000', '2000']);
    const { data } = await desk.shop.read(`/v1/audit?subjectId=${id}`);
    expect(data.map(({ action }) => action)).toEqual([
      'adminDeleteAppeasement',
      'adminUpdateAppeasement',
      'submitAppeasement',
    ]);
  });
});
