export { appeasement } from './appeasement.ts';
export { importOrder, issueValue } from './bookings.ts';
export { delivery } from './delivery.ts';
export { payment } from './payment.ts';
export { refund } from './refund.ts';
export { validation } from './validation.ts';
