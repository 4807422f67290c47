import ipaddr from 'ipaddr.js';

export type AddressPolicy = (address: string) => boolean;

export const LOOPBACK_NETWORKS = ['127.0.0.0/8', '::1/128'];

export function isNetwork(text: string): boolean {
  return ipaddr.isValidCIDR(text);
}

export type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** A test of whether an address is in one of these networks, which are in CIDR form. */
export function withinAny(networks: readonly string[]): (address: Address) => boolean {
  const parsed = networks.map((network) => ipaddr.parseCIDR(network));
  return (address) => parsed.some((it) => it[0].kind() === address.kind() && address.match(it));
}

/**
 * Public addresses, and the networks that the operator named. Loopback, private, link-local (where
 * cloud metadata lives), and the ranges that tunnel to IPv4 are all refused otherwise.
 */
export function addressPolicy(allowedNetworks: readonly string[]): AddressPolicy {
  const [isAllowed, isGlobalIpv6] = [withinAny(allowedNetworks), withinAny(['2000::/3'])];
  return (text) => {
    // `process` turns an IPv4-mapped IPv6 address into the IPv4 address that it reaches.
    const address = ipaddr.process(text);
    const isPublic =
      address.range() === 'unicast' && (address.kind() === 'ipv4' || isGlobalIpv6(address));
    return isPublic || isAllowed(address);
  };
}
