export const HIDDEN = '(hidden)';

/** Old scripts take their token in the address. Text that is no URL stays as it is. */
export function withQueryHidden(text: string): string {
  return text.replace(/^(https?:\/\/[^\s?]*\?)\S+$/i, `$1${HIDDEN}`);
}
