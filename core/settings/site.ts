import type { Mixing } from '../orders/order.ts';
import type { Ref } from '../ref.ts';

export const DEFAULT_SITE_ID = 'default';

export interface Site extends Ref, Mixing {
  name: string;
  url: string | null;
  active: boolean;
  /** How long after its submission an unfulfilled order cannot be appeased. */
  remorsePeriodSeconds: number;
  /** The money in which its points orders can be paid. */
  secondaryCurrency: string | null;
}
