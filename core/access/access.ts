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
}
