const SECRET_NAME = /password|secret|token|^code$|privateKey/i;

export function withoutSecrets(value: unknown): unknown {
  // Old scripts take their token in the address.
  if (typeof value === 'string') return value.replace(/^(https?:\/\/[^\s?]*\?)\S+$/i, '$1(hidden)');
  if (Buffer.isBuffer(value)) return { bytes: value.length };
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (typeof value !== 'object' || value === null) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [
      name,
      SECRET_NAME.test(name) && typeof member !== 'boolean' ? '(hidden)' : withoutSecrets(member),
    ]),
  );
}
