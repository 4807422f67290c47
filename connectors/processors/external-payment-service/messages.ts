import { Money } from '../../../core/money/money.ts';
import type { Outcome, Subsequent } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import type { Settings } from './config.ts';
import {
  BELOW_MINIMUM,
  type Endpoint,
  type ServiceReply,
  type ServiceRequest,
} from './protocol.ts';

function translate(
  table: Record<string, string>,
  code: string | undefined,
  otherwise = code,
): string | undefined {
  return code !== undefined && Object.hasOwn(table, code) ? table[code] : otherwise;
}

function reasonOf(
  { cause }: Subsequent,
  payType: string | undefined,
  settings: Settings,
): ServiceRequest['subsequentAuthReason'] {
  if (cause === 'resubmission' && settings.supportsAuthResubmission) return 'RESUBMIT';
  return cause === 'billing' && settings.notifyOfInstallments.includes(payType ?? '')
    ? 'INSTALLMENT'
    : 'REAUTH';
}

export function messageOf(
  processorId: string,
  settings: Settings,
  endpoint: Endpoint,
  request: ProcessorRequest,
): ServiceRequest {
  const { amount, subsequent, authorization, payType } = request;
  const { code, digits } = amount.currency;
  return {
    requestId: request.key,
    processorId,
    merchantId: translate(settings.merchantIdsBySite, request.siteId, '') || settings.merchantId,
    orderId: request.orderId,
    amount: amount.toMinor(),
    currency: translate(settings.currencyCodes, code) ?? code,
    currencyDigits: digits,
    country: translate(settings.countryCodes, request.country),
    payType: translate(settings.payTypeCodes, payType),
    token: request.token,
    returnUrl: request.returnUrl,
    sourceType: request.source?.type,
    flow: request.source?.flow,
    authorizationRequestId: authorization && 'key' in authorization ? authorization.key : undefined,
    authorizationTransactionId: authorization?.reference,
    voidRest: endpoint === 'deposit' ? settings.voidAtDeposit : undefined,
    subsequentAuth: endpoint === 'authorization' ? (subsequent ? 'Y' : 'N') : undefined,
    subsequentAuthReason: subsequent && reasonOf(subsequent, payType, settings),
    subsequentAuthTransactionID: subsequent?.firstReference,
    subsequentAuthOriginalAmount: subsequent?.firstAmount?.toMinor(),
  };
}

export function outcomeOf(reply: ServiceReply, { responseCodes }: Settings): Outcome {
  if (reply.status === 'ACCEPT')
    return { state: 'approved', reference: reply.transactionId, token: reply.token };
  if (reply.status === 'PENDING') return { state: 'requiresAction', actionUrl: reply.redirectUrl };
  const code = reply.reasonCode || 'SU';
  // An error with no reason says that the service could not tell, not that nothing happened.
  if (reply.status === 'ERROR' && code === 'SU')
    return { state: 'unknown', cause: 'The service is unavailable (SU).' };
  if (code === BELOW_MINIMUM)
    return { state: 'rejected', fault: 'amount_below_minimum', cause: `The service says ${code}.` };
  const harmless =
    Boolean(reply.reasonCode) &&
    Object.hasOwn(responseCodes, code) &&
    !responseCodes[code]?.holdCode;
  return { state: 'declined', code, hold: harmless ? undefined : 'AT' };
}

/** For a request that has no amount, where the protocol wants one. */
export function requestAbout(token: string, key: string): ProcessorRequest {
  const amount = Money.zero({ code: 'USD', digits: 2 });
  return { key, isRepeat: false, orderId: null, reference: null, amount, token };
}

/** The only request of the vendor's protocol that changes nothing. */
export function inquiryOfNoCard(key: string): ProcessorRequest {
  return { ...requestAbout('tenderflow-doctor', key), payType: 'giftCard' };
}
