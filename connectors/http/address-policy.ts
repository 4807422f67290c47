import ipaddr from 'ipaddr.js';

export type AddressPolicy = (address: string) => boolean;

export const LOOPBACK_NETWORKS = ['127.0.0.0/8', '::1/128'];

export function isNetwork(text: string): boolean {
  return ipaddr.isValidCIDR(text);
}

/**
 * Public addresses, and the networks that the operator named. Loopback, private, link-local (where
 * cloud metadata lives), and the ranges that tunnel to IPv4 are all refused otherwise.
 */
export function addressPolicy(allowedNetworks: readonly string[]): AddressPolicy {
  const networks = allowedNetworks.map((network) => ipaddr.parseCIDR(network));
  const globalIpv6 = ipaddr.parseCIDR('2000::/3');
  return (text) => {
    // `process` turns an IPv4-mapped IPv6 address into the IPv4 address that it reaches.
    const address = ipaddr.process(text);
    const within = (network: (typeof networks)[number]): boolean =>
      network[0].kind() === address.kind() && address.match(network);
    const isPublic =
      address.range() === 'unicast' && (address.kind() === 'ipv4' || within(globalIpv6));
    return isPublic || networks.some(within);
  };
}
