import { z } from 'zod';
import type { Ref } from '../../core/processes.ts';
import { conflict } from '../../core/refusal.ts';
import { VALIDATION_STATES, type Validation } from '../../core/validation.ts';
import { type Call, callsAbout } from '../../db/calls.ts';
import type { Db } from '../../db/connection.ts';
import type { Tx } from '../../db/database.ts';
import { decideValidation, getValidation, listValidations } from '../../db/validations.ts';
import { keyWith } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import { Text } from '../http/schemas.ts';
import { AttemptAnswer, attemptsOf } from './calls.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const VerdictRequest = z.strictObject({ approved: z.boolean(), reason: Text.nullish() });

const ValidationAnswer = z
  .object({
    id: z.string(),
    paymentId: z.string().nullable(),
    payoutId: z.string().nullable(),
    state: z.enum(VALIDATION_STATES),
    approved: z.boolean().nullable(),
    cause: z.enum(['merchant', 'error', 'deadline', 'canceled']).nullable(),
    reason: z.string().nullable(),
    postponed: z.boolean(),
    deadline: z.string().nullable(),
    attempts: z.array(AttemptAnswer),
    createdAt: z.string(),
  })
  .meta({ id: 'Validation' });
type ValidationAnswer = z.infer<typeof ValidationAnswer>;

function validationView(
  { merchantId: _, number: __, subjectId, direction, ...validation }: Validation,
  calls: Call[],
): ValidationAnswer {
  return {
    ...validation,
    paymentId: direction === 'in' ? subjectId : null,
    payoutId: direction === 'out' ? subjectId : null,
    approved: validation.state === 'pending' ? null : validation.state === 'approved',
    deadline: validation.deadline?.toISOString() ?? null,
    attempts: attemptsOf(validation, calls),
    createdAt: validation.createdAt.toISOString(),
  };
}

async function loadValidation(db: Db, ref: Ref): Promise<ValidationAnswer> {
  return validationView(
    await getValidation(db, ref),
    await callsAbout(db, ref.merchantId, [ref.id]),
  );
}

/** Decided in Postgres alone, so the answer is the same after the workflow has closed. */
async function giveVerdict(
  tx: Tx,
  ref: Ref,
  verdict: z.infer<typeof VerdictRequest>,
): Promise<string> {
  const { deadline } = await getValidation(tx, ref);
  // With no worker running, a deadline can pass without the workflow having noticed.
  const late = deadline !== null && tx.now > deadline;
  const { state, cause } = await decideValidation(
    tx,
    ref,
    late ? { approved: false, cause: 'deadline' } : { ...verdict, cause: 'merchant' },
  );
  if ((state === 'approved') === verdict.approved) return ref.id;
  throw conflict('verdict_conflict', `The validation is already ${state} (${cause}).`, {
    field: 'approved',
    details: { state, cause },
  });
}

export const validationRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/validations/{id}',
    name: 'decideValidation',
    summary: 'Give the verdict on a postponed validation',
    access: keyWith('payments'),
    body: VerdictRequest,
    answer: ValidationAnswer,
    async handle({ ref, body, commit, database }) {
      await commit((tx) => giveVerdict(tx, ref, body));
      return ok(await loadValidation(database, ref));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/validations',
    name: 'listValidations',
    summary: 'List validations',
    access: keyWith('read'),
    query: PageQuery.extend({ state: z.enum(VALIDATION_STATES).optional() }),
    answer: PageOf(ValidationAnswer),
    async handle({ caller: { merchantId }, query, database }) {
      const validations = await listValidations(
        database,
        { merchantId, state: query.state },
        query,
      );
      const calls = await callsAbout(
        database,
        merchantId,
        validations.map(({ id }) => id),
      );
      return ok(pageOf(validations, query, (validation) => validationView(validation, calls)));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/validations/{id}',
    name: 'getValidation',
    summary: 'Read a validation, with the call that we made',
    access: keyWith('read'),
    answer: ValidationAnswer,
    handle: async ({ ref, database }) => ok(await loadValidation(database, ref)),
  }),
];
