import { causeOf } from '../cause.ts';
import { type Check, type Finding, notTried, ok, warning, wrong } from './check.ts';

/** The operator chose this address, so it needs no guard. A redirect is a finding, and is not followed. */
async function visit(url: string, timeoutMs: number): Promise<{ status: number; isOurs: boolean }> {
  const signal = AbortSignal.timeout(timeoutMs);
  const response = await fetch(url, { redirect: 'manual', signal });
  const isOurs = /^\{"ok":true\}$|"code":"(unavailable|internal_error)"/.test(
    await response.text(),
  );
  return { status: response.status, isOurs };
}

async function readiness(url: string, timeoutMs: number): Promise<Finding> {
  const remedy = 'Start `tenderflow api`, and check the name, the certificate and the proxy.';
  try {
    const { status, isOurs } = await visit(`${url}/readyz`, timeoutMs);
    if (!isOurs) return wrong(`${url}/readyz answers ${status}, and not as the API does.`, remedy);
    return status === 200
      ? ok(`The API answers at ${url}, and is ready.`)
      : wrong(
          `The API at ${url} is not ready.`,
          "Run `tenderflow doctor` with that API's settings.",
        );
  } catch (error) {
    return wrong(`${url} cannot be reached: ${causeOf(error)}`, remedy);
  }
}

export const publicUrl: Check = {
  name: 'Public URL',
  async run({ wiring, timeoutMs }) {
    const url = wiring.settings.TENDERFLOW_PUBLIC_URL;
    if (!url && wiring.dev) return notTried('The dev stack needs none.');
    if (!url)
      return warning(
        "None is set, so links to our pages take each request's own host and scheme.",
        'Behind a proxy, set TENDERFLOW_PUBLIC_URL.',
      );
    const findings = [await readiness(url, timeoutMs)];
    if (findings[0]?.verdict === 'ok' && (await visit(`${url}/metrics`, timeoutMs)).status === 200)
      findings.push(
        warning(
          '/metrics answers there too, and shows how much money is held and owed.',
          'Have the proxy refuse that path.',
        ),
      );
    if (url.startsWith('http:'))
      findings.push(
        warning(
          'It is plain http, over which browsers keep no cookie of the console or the checkout.',
          'End TLS at a proxy, and set TENDERFLOW_PUBLIC_URL to its https address.',
        ),
      );
    return findings;
  },
};
