import { z } from 'zod';
import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { VALIDATION_STATES, type Validation } from '../../core/validations/validation.ts';
import { type Call, callsAbout } from '../../db/callbacks/calls.ts';
import type { Db } from '../../db/client/connection.ts';
import { newId } from '../../db/ids.ts';
import { getValidation, listValidations } from '../../db/validations/validations.ts';
import { giveVerdict } from '../../services/validations/give-verdict.ts';
import { validateData } from '../../services/validations/validate-data.ts';
import { keyWith } from '../http/access.ts';
import type { Principal } from '../http/route.ts';
import { ok, type Route, route } from '../http/route.ts';
import { Id, Name, Text } from '../http/schemas.ts';
import { AttemptResponse, attemptsOf } from './calls.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const DataPoint = z.strictObject({
  name: Name,
  value: Text,
  valueDataType: Name.default('string'),
});

const ValidationResponse = z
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
    attempts: z.array(AttemptResponse),
    createdAt: z.string(),
  })
  .meta({ id: 'Validation' });
type ValidationResponse = z.infer<typeof ValidationResponse>;

function validationView(
  reader: Principal,
  { merchantId: _, number: __, subjectId, direction, ...validation }: Validation,
  calls: Call[],
): ValidationResponse {
  return {
    ...validation,
    paymentId: direction === 'in' ? subjectId : null,
    payoutId: direction === 'out' ? subjectId : null,
    approved: validation.state === 'pending' ? null : validation.state === 'approved',
    deadline: validation.deadline?.toISOString() ?? null,
    attempts: attemptsOf(reader, validation, calls),
    createdAt: validation.createdAt.toISOString(),
  };
}

async function loadValidation(db: Db, reader: Principal, ref: Ref): Promise<ValidationResponse> {
  return validationView(
    reader,
    await getValidation(db, ref),
    await callsAbout(db, ref.merchantId, [ref.id]),
  );
}

const VerdictRequest = z.strictObject({ approved: z.boolean(), reason: Text.nullish() });

export const validationRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/validations/{id}',
    name: 'decideValidation',
    summary: 'Give the verdict on a postponed validation',
    access: keyWith('payments'),
    audited: true,
    body: VerdictRequest,
    response: ValidationResponse,
    async handle({ caller, ref, body, commit, database }) {
      await commit((tx) => giveVerdict(tx, ref, body));
      return ok(await loadValidation(database, caller, ref));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/validations',
    name: 'listValidations',
    summary: 'List validations',
    access: keyWith('read'),
    query: PageQuery.extend({ state: z.enum(VALIDATION_STATES).optional() }),
    response: PageOf(ValidationResponse),
    async handle({ caller, query, database }) {
      const { merchantId } = caller;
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
      return ok(
        pageOf(validations, query, (validation) => validationView(caller, validation, calls)),
      );
    },
  }),
  route({
    method: 'GET',
    path: '/v1/validations/{id}',
    name: 'getValidation',
    summary: 'Read a validation, with the call that we made',
    access: keyWith('read'),
    response: ValidationResponse,
    handle: async ({ caller, ref, database }) => ok(await loadValidation(database, caller, ref)),
  }),
  route({
    method: 'POST',
    path: '/v1/data-validations',
    name: 'validateData',
    summary: 'Have your dataValidation endpoint check some data points',
    access: keyWith('payments'),
    body: z.strictObject({
      dataPoints: z.array(DataPoint).min(1).max(50),
      customerId: Id.optional().meta({
        description: 'Whose data it is, so that the log of this call is erased with them.',
      }),
      orderId: Id.optional().meta({ description: 'The same for a guest.' }),
    }),
    response: z.object({
      id: z.string(),
      valid: z.boolean(),
      responseCode: z.string().nullable(),
      dataPoints: z.array(
        z.object({ name: z.string(), value: z.string(), valueDataType: z.string() }),
      ),
      error: z
        .string()
        .nullable()
        .meta({ description: 'Why there was no usable answer. The data is then not valid.' }),
    }),
    async handle(call) {
      const ref = { merchantId: call.caller.merchantId, id: newId('dat') };
      const verdict = await validateData(call, { ...ref, ...call.body }, call.body.dataPoints);
      if (!verdict)
        throw conflict('endpoint_not_set', 'There is no dataValidation endpoint to ask.');
      return ok({ id: ref.id, ...verdict });
    },
  }),
];
