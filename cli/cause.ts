/** The innermost message, which is the one that names the cause, as a sentence. */
export function causeOf(error: unknown): string {
  const inner = error instanceof AggregateError ? error.errors[0] : (error as Error)?.cause;
  if (inner instanceof Error) return causeOf(inner);
  const message = error instanceof Error ? error.message : String(error);
  // OpenSSL's words for an answer in plain text, which differ by its version.
  if (/SSL routines.*(wrong version number|packet length too long)/.test(message))
    return 'It does not speak TLS on that port.';
  return `${message
    .replace(/\s*Resolution note:\s*$/, '')
    .trim()
    .replace(/\.$/, '')}.`;
}
