import type { Ref } from '../ref.ts';
import type { Profile } from './sign-on.ts';

export interface Customer extends Ref {
  email: string | null;
  firstName: string | null;
  lastName: string | null;
  profile: Profile;
  /** Null again once they are given details anew. */
  erasedAt: Date | null;
  createdAt: Date;
}
