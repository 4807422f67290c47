import { callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import { movesOtherMoney } from '../../core/appeasements/revision.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import { logCall } from '../../db/callbacks/calls.ts';
import { findEndpoint, targetOf } from '../../db/callbacks/endpoints.ts';
import type { Db } from '../../db/client/connection.ts';
import { idInLineage, randomLineage } from '../../db/ids.ts';
import type { Context, UnitOfWork } from '../context.ts';
import type { Author } from './input.ts';
import { type Write, writeAppeasement } from './write-appeasement.ts';

export type Submission = Pick<Write, 'id' | 'input' | 'submit'>;

/** Makes the body of the validation webhook, whose shape is the calling API's. */
type Describe = (db: Db, author: Author, appeasement: Appeasement) => Promise<object>;

type Writer = Context & UnitOfWork;

/**
 * Writes an appeasement, after asking the merchant's validation webhook if it submits anything.
 * Returns its id.
 */
export async function submitAppeasement(
  call: Writer,
  author: Author,
  request: Submission,
  describe: Describe,
): Promise<string> {
  const write = writeOf(call, request, call.lineage);
  const validated = await validate(call, author, write, describe);
  return call.commit(async (tx) => {
    const { appeasement, submits } = await writeAppeasement(tx, author, write);
    if (
      submits &&
      validated !== 'notAsked' &&
      !(validated && paysTheSame(validated, appeasement))
    ) {
      throw conflict(
        'appeasement_changed',
        'The appeasement changed while it was being validated. Try again.',
      );
    }
    return appeasement.id;
  });
}

/** Shows what submitting would do, to `read`, and has no effect. */
export function previewAppeasement<View>(
  context: Context,
  author: Author,
  request: Submission,
  read: (db: Db, appeasement: Appeasement) => Promise<View>,
): Promise<View> {
  return context.database.dryRun(async (tx) => {
    const { appeasement } = await writeAppeasement(tx, author, writeOf(context, request));
    return read(tx, appeasement);
  });
}

function writeOf({ mailer }: Context, request: Submission, lineage = randomLineage()): Write {
  return { ...request, seed: idInLineage('', lineage), canEmail: mailer.isSetUp };
}

/**
 * The write is a dry run first, so the webhook sees only what passes our own rules,
 * and no lock is held while it thinks. Returns what it approved, or null if there was nothing to ask.
 */
async function validate(
  call: Writer,
  author: Author,
  write: Write,
  describe: Describe,
): Promise<Appeasement | null | 'notAsked'> {
  const { database, http, vault, clock } = call;
  const { merchantId } = author;
  if (author.api === 'agent' && !write.submit) return 'notAsked';
  const endpoint = await database.once((db) =>
    findEndpoint(db, merchantId, 'appeasementValidation'),
  );
  if (!endpoint || (await call.isRepeat())) return 'notAsked';
  const { appeasement, submits } = await database.dryRun((tx) =>
    writeAppeasement(tx, author, write),
  );
  if (!submits) return null;

  const context = await database.snapshot((db) => describe(db, author, appeasement));
  const target = await targetOf(database, vault, endpoint, clock());
  const ask = required(dialectOf(endpoint).validateAppeasement, 'way to validate');
  const { answer, exchange } = await callEndpoint(http, endpoint, ask(target, context));
  const { id: subjectId, orderId, customerId } = appeasement;
  await logCall(database, {
    merchantId,
    subjectId,
    orderId,
    customerId,
    at: target.now,
    ...exchange,
  });
  if (answer?.approved) return appeasement;
  if (answer)
    throw invalid(
      'appeasement_validation_refused',
      answer.reason || 'The merchant refused the appeasement.',
    );
  call.log.warn(
    { appeasementId: appeasement.id, cause: exchange.error },
    'The validation webhook failed',
  );
  throw invalid(
    'appeasement_validation_failed',
    'The appeasement could not be validated. Try again later.',
  );
}

function paysTheSame(a: Appeasement, b: Appeasement): boolean {
  const same = a.lines.every(
    (line, index) => b.lines[index] && !movesOtherMoney(line, b.lines[index]),
  );
  return (
    same && a.lines.length === b.lines.length && a.typeId === b.typeId && a.reasonId === b.reasonId
  );
}
