import { callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import type { EndpointCall } from '../../connectors/dialects/dialect.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import { MASK } from '../../connectors/dialects/signing.ts';
import type { GuardedClient } from '../../connectors/http/guarded-client.ts';
import { newSigner } from '../../connectors/pkcs7.ts';
import type { Target } from '../../core/callbacks/endpoint.ts';

export interface Finding {
  name: string;
  ok: boolean;
  lines: string[];
}

type Said = 'accepted' | 'refused' | 'unusable';

function meaningOf(answer: unknown): Said {
  if (answer === undefined) return 'unusable';
  const { approved, valid, refusal } = answer as {
    approved?: boolean;
    valid?: boolean;
    refusal?: unknown;
  };
  return answer === 'refused' || approved === false || valid === false || refusal !== undefined
    ? 'refused'
    : 'accepted';
}

export async function tryEndpoint(
  http: GuardedClient,
  target: Target,
  callOf: (target: Target) => EndpointCall<unknown>,
): Promise<Finding[]> {
  const { endpoint, secret } = target;
  const masked = (text: string): string => text.replaceAll(secret, MASK).replace(/\p{Cc}+/gu, ' ');

  // The reply is always read with the right secret, which is the one that the merchant signs with.
  async function send(sender: Target): Promise<{ said: Said; details: string[] }> {
    const { request, signed } = callOf(sender);
    const { answer, exchange } = await callEndpoint(http, endpoint, {
      request,
      read: callOf(target).read,
    });
    const details = [
      exchange.error,
      signed && `We signed: ${signed}`,
      exchange.reply &&
        `The reply (${exchange.status}) begins: ${masked(exchange.reply).slice(0, 300)}`,
    ];
    return {
      said: meaningOf(answer),
      details: details.flatMap((line) => (line ? masked(line) : [])),
    };
  }

  const good = await send(target);
  if (good.said === 'unusable') return [{ name: 'A good call', ok: false, lines: good.details }];
  const refusal = [
    'It was refused, in good form. To see an approval, name a real order with --order, --amount and --currency.',
    ...good.details,
  ];
  const findings: Finding[] = [
    { name: 'A good call', ok: true, lines: good.said === 'refused' ? refusal : [] },
  ];

  const again = await send(target);
  const differs = [
    `The first was ${good.said}, and this one ${again.said}. We repeat a call when its reply is lost, and it must get the same answer.`,
    ...again.details,
  ];
  findings.push({
    name: 'The same call again',
    ok: again.said === good.said,
    lines: again.said === good.said ? [] : differs,
  });

  const name = 'A wrong signature';
  if (dialectOf(endpoint).unsigned?.includes(endpoint.purpose))
    return [...findings, { name, ok: true, lines: ['Not tried: this call is not signed.'] }];
  const forged = await send({
    ...target,
    secret: dialectOf(endpoint).newSecret(),
    signer: target.signer && (await newSigner(target.now)),
  });
  if (forged.said === 'accepted')
    return [
      ...findings,
      {
        name,
        ok: false,
        lines: [
          'It was accepted, so anyone could forge this call. Check the signature before all else.',
        ],
      },
    ];
  const unsure = good.said === 'refused' && forged.said === 'refused';
  return [
    ...findings,
    {
      name,
      ok: true,
      lines: unsure ? ['It was refused, but so was the good call, so this shows little.'] : [],
    },
  ];
}
