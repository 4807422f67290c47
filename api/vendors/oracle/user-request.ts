import { z } from 'zod';
import { ROLES } from '../../../core/access/access.ts';
import { Email, Name } from '../../http/schemas.ts';

export const NewUser = z.object({
  username: z
    .string()
    .regex(/^[\w.@+-]{1,128}$/, 'must be up to 128 letters, digits or any of _ . @ + -'),
  password: z.string().min(12).max(1024),
  role: z.enum(ROLES),
  firstName: Name.nullish(),
  lastName: Name.nullish(),
  email: Email.nullish(),
  active: z.boolean().optional(),
});

export const UserChanges = NewUser.partial();
