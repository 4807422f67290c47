import { z } from 'zod';
import { DIALECTS } from '../../connectors/dialects/index.ts';
import type { EndpointInput } from '../../services/callbacks/put-endpoint.ts';
import { Name, otherMembers, Whole, YEAR_SECONDS } from '../http/schemas.ts';

const Schedule = z
  .array(Whole(0, YEAR_SECONDS))
  .min(1)
  .max(50)
  .refine(
    (offsets) =>
      offsets.every((offset, at) => (at === 0 ? offset === 0 : offset > (offsets[at - 1] ?? 0))),
    'must start at 0 and rise',
  );

/** Any other member is one of the dialect's own settings. */
export const EndpointRequest = z.looseObject({
  url: z
    .string()
    .max(2000)
    .default('')
    .meta({ description: 'Validation and results need none if each payment brings its own.' }),
  dialect: z
    .enum(Object.keys(DIALECTS))
    .optional()
    .meta({ description: 'Else standard, where that serves the purpose.' }),
  secret: Name.optional().meta({ description: 'Else the present one, or a new one.' }),
  password: Name.optional().meta({ description: 'Another name for the secret.' }),
  rotateSecret: z.boolean().default(false),
  graceSeconds: Whole(0, 30 * 86_400)
    .optional()
    .meta({
      description:
        'With a new secret: how long the old one goes on working. 0 ends a running grace.',
    }),
  overridable: z.boolean().optional().meta({
    description:
      "Whether a payment's or payout's own validationUrl or resultUrl is taken. Else as it is, and true at first.",
  }),
  timeoutSeconds: Whole(1, 60).optional(),
  postponed: z
    .boolean()
    .default(false)
    .meta({ description: 'Validation: the verdict comes later, by API.' }),
  deadlineSeconds: Whole(1, YEAR_SECONDS)
    .default(86_400)
    .meta({ description: 'For a postponed verdict.' }),
  afterAuthorization: z
    .boolean()
    .optional()
    .meta({ description: 'Validation: ask once the tenders are held.' }),
  required: z
    .boolean()
    .optional()
    .meta({ description: 'Result: undo a payment whose result is not delivered.' }),
  scheduleSeconds: Schedule.optional().meta({ description: 'Attempts, counted from the first.' }),
});

export function endpointInputOf(request: z.infer<typeof EndpointRequest>): EndpointInput {
  const options = otherMembers(EndpointRequest, request);
  return { ...request, secret: request.secret ?? request.password, options };
}
