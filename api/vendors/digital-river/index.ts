/** Digital River's Drop-in checkout and Dynamic Pricing. */

import { assetsIn } from '../../pages/assets.ts';
import type { Vendor } from '../vendor.ts';
import { digitalRiverErrors } from './errors.ts';

export { digitalRiverPricingRoutes } from './pricing.ts';
export { digitalRiverSessionRoute } from './sessions.ts';

/** Its routes have no heading of their own: in the API reference each follows our route for the same. */
export const digitalRiver: Vendor = {
  // Also where Digital River serves the same two files, so that a shop changes only the host.
  pages: assetsIn(new URL('assets/', import.meta.url), {
    'DynamicPricing.js': '/v1/DynamicPricing.js',
    'DynamicPricing.css': '/v1/css/DynamicPricing.css',
  }),
  errors: { paths: /^\/(drop-in|dynamic-pricing)\//, format: digitalRiverErrors },
};
