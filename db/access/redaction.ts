import { HIDDEN, withQueryHidden } from '../../core/redaction.ts';

const SECRET_NAME = /password|secret|token|^code$|privateKey/i;

export function withoutSecrets(value: unknown): unknown {
  if (typeof value === 'string') return withQueryHidden(value);
  if (Buffer.isBuffer(value)) return { bytes: value.length };
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (typeof value !== 'object' || value === null) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [
      name,
      SECRET_NAME.test(name) && typeof member !== 'boolean' ? HIDDEN : withoutSecrets(member),
    ]),
  );
}
