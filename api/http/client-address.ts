import ipaddr from 'ipaddr.js';

import { type Address, withinAny } from '../../connectors/http/address-policy.ts';

/** Some proxies add the port. */
function parse(text: string): Address | undefined {
  const host = text.trim().replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3');
  return ipaddr.isValid(host) ? ipaddr.process(host) : undefined;
}

/**
 * Tells who a request is from. Each proxy adds its own peer to the end of `X-Forwarded-For`, so the
 * first from the end that is no trusted proxy is the client. What stands before it, the client has written.
 */
export function addressReader(
  trustedProxies: readonly string[],
): (peer: string | undefined, forwardedFor: string | undefined) => string {
  const isTrusted = withinAny(trustedProxies);
  return (peer = '', forwardedFor = '') => {
    let client = parse(peer);
    for (const hop of forwardedFor.split(',').toReversed()) {
      const next = client && isTrusted(client) ? parse(hop) : undefined;
      if (!next) break;
      client = next;
    }
    // One subscriber has a whole /64.
    if (client?.kind() === 'ipv6')
      return `${ipaddr.IPv6.networkAddressFromCIDR(`${client}/64`)}/64`;
    return client?.toString() ?? 'unknown';
  };
}
