import type { ActiveSession } from '../../db/access/sessions.ts';
import type { Author } from '../../services/appeasements/input.ts';
import type { Principal } from './route.ts';

export interface Staff extends Author, Principal {
  session: ActiveSession;
  language: string;
}
