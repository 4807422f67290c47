import { forbidden } from '../refusal.ts';

/** What an API key may do. */
export const SCOPES = [
  'read',
  'orders',
  'payments',
  'refunds',
  'storedValue',
  'payouts',
  'processors',
  'settings',
  'admin',
] as const;
export type Scope = (typeof SCOPES)[number];

/** In rising order: each role may do what the ones before it may. */
export const ROLES = ['agent', 'supervisor', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export function hasRole(role: Role, needed: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(needed);
}

export interface User {
  merchantId: string;
  id: string;
  username: string;
  role: Role;
  firstName: string | null;
  lastName: string | null;
  email: string | null;
  active: boolean;
  /** Whether they have enrolled an authenticator app. */
  twoFactor: boolean;
}

/** A member of staff, as against an application's key. */
export type Person = Pick<User, 'username' | 'role'>;

export function higherRole(role: Role | null, other: Role): Role {
  return role && hasRole(role, other) ? role : other;
}

/** A lower role cannot undo what a higher one has set. */
export function checkRank(role: Role, setBy: Role | null, what: string): void {
  if (setBy && !hasRole(role, setBy))
    throw forbidden(
      `It takes the role ${setBy} to ${what}, since someone with that role has set it.`,
    );
}

/** A person, or an application's key, which has the role `admin` and no username. */
export interface Actor {
  role: Role;
  username: string | null;
}

/** `what` completes "may …". */
export function needSupervisor(role: Role, what: string): void {
  if (!hasRole(role, 'supervisor')) throw forbidden(`Only a supervisor may ${what}.`);
}
