import { expect, test } from 'vitest';
import { addressReader } from '../../api/http/client-address.ts';

test.for([
  ['198.51.100.1', '203.0.113.9', '198.51.100.1'],
  ['10.0.0.1', undefined, '10.0.0.1'],
  ['::ffff:10.0.0.1', '192.0.2.1, 203.0.113.9:4711, 10.0.0.2', '203.0.113.9'],
  ['10.0.0.1', '203.0.113.9, nonsense', '10.0.0.1'],
  ['10.0.0.1', '[2001:db8:1:2:3:4:5:6]:443', '2001:db8:1:2::/64'],
  [undefined, '203.0.113.9', 'unknown'],
])('from %s, forwarded for %s, the client is %s', ([peer, header, client]) => {
  expect(addressReader(['10.0.0.0/8'])(peer, header)).toBe(client);
});
