import type { Comment } from '../../core/appeasements/appeasement.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import { type CommentInput, MAX_COMMENTS, type Reader, readCustom } from './input.ts';

/** Comments are added and edited, and never deleted: one that is left out stays. */
export function readComments(reader: Reader, stored: Comment[], inputs: CommentInput[]): Comment[] {
  const {
    author,
    tx: { now },
    seed,
  } = reader;
  const comments = [...stored];
  for (const [index, input] of inputs.entries()) {
    const at = `comments[${index}]`;
    const position = stored.findIndex(({ id }) => id === input.id);
    const before = stored[position];
    // Another system may bring ids of its own. From an agent, a strange id is a mistake.
    if (input.id && !before && stored.length > 0 && author.api === 'agent')
      throw notFound('comment', input.id, `${at}.id`);
    const comment = input.comment ?? before?.comment;
    if (comment === undefined)
      throw invalid('invalid_request', `${at}.comment is required.`, `${at}.comment`);
    const imported = author.api === 'admin';
    const unchanged = comment === before?.comment;
    comments[before ? position : comments.length] = {
      id: before?.id ?? input.id ?? `cmt${seed}${index}`,
      comment,
      agentId:
        (imported
          ? (input.agentId ?? before?.agentId)
          : unchanged
            ? before.agentId
            : author.username) ?? 'external',
      createdAt: before?.createdAt ?? ((imported && input.createdAt) || now).toISOString(),
      properties: readCustom(reader, 'appeasementComment', input, before?.properties, `${at}.`),
    };
  }
  if (comments.length > MAX_COMMENTS) {
    throw invalid(
      'too_many_comments',
      `An appeasement has at most ${MAX_COMMENTS} comments.`,
      'comments',
    );
  }
  return comments;
}
