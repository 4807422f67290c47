import { createCipheriv, createDecipheriv, createHash, createHmac, randomBytes } from 'node:crypto';

export function newToken(prefix: string): string {
  return `${prefix}_${randomBytes(24).toString('hex')}`;
}

/** Enough for secrets that we generated at random. Passwords need `hashPassword`. */
export function digest(secret: string | Buffer): Buffer {
  return createHash('sha256').update(secret).digest();
}

function prefixOf(key: Buffer): string {
  return `${digest(key).toString('hex', 0, 4)}.`;
}

/** Encrypts the secrets that we must be able to read back, with AES-256-GCM. */
export class Vault {
  /** Starts each value, so that the wrong key gives a clear error and keys can be rotated. */
  readonly prefix: string;
  private readonly key: Buffer;
  private readonly keys: Buffer[];

  /** In base64. The old keys only open. */
  constructor(key: string, oldKeys: readonly string[] = []) {
    this.key = Buffer.from(key, 'base64');
    this.keys = [this.key, ...oldKeys.map((old) => Buffer.from(old, 'base64'))];
    this.prefix = prefixOf(this.key);
  }

  /** `merchantId` is authenticated, so a value copied to another merchant's row does not open. */
  seal(merchantId: string, secret: string): string {
    const iv = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', this.key, iv).setAAD(Buffer.from(merchantId));
    const text = Buffer.concat([cipher.update(secret), cipher.final()]);
    return `${this.prefix}${Buffer.concat([iv, cipher.getAuthTag(), text]).toString('base64')}`;
  }

  /** A hash that is of no use for guessing the secret, to whoever lacks the key. */
  digest(secret: string): Buffer {
    const key = createHmac('sha256', this.key).update('digest').digest();
    return createHmac('sha256', key).update(secret).digest();
  }

  canOpen(sealed: string): boolean {
    return this.keyOf(sealed) !== undefined;
  }

  open(merchantId: string, sealed: string): string {
    const key = this.keyOf(sealed);
    if (!key)
      throw new Error('A stored secret was sealed under another TENDERFLOW_ENCRYPTION_KEY.');
    const bytes = Buffer.from(sealed.slice(this.prefix.length), 'base64');
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12))
      .setAAD(Buffer.from(merchantId))
      .setAuthTag(bytes.subarray(12, 28));
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString();
  }

  private keyOf(sealed: string): Buffer | undefined {
    return this.keys.find((known) => sealed.startsWith(prefixOf(known)));
  }
}
