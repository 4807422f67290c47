export interface IdempotencyKey {
  merchantId: string;
  route: string;
  key: string;
  fingerprint: Buffer;
}
