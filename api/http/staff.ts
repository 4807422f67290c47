import type { Person } from '../../core/access/access.ts';
import { required } from '../../core/refusal.ts';
import type { ActiveSession } from '../../db/access/sessions.ts';
import type { OwnLogin } from '../../services/access/own-login.ts';
import type { Author } from '../../services/appeasements/input.ts';
import type { Principal } from './route.ts';

export interface Staff extends Author, Principal {
  session: ActiveSession;
  language: string;
}

/** For the Agent API and the console, which no application's key can use. */
export function personOf({ username, role }: Staff): Person {
  return { username: required(username, 'username'), role };
}

export function ownLoginOf({
  merchantId,
  username,
  session,
}: Pick<Staff, 'merchantId' | 'username' | 'session'>): OwnLogin {
  return { merchantId, username: required(username, 'username'), loginId: session.loginId };
}
