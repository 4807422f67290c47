/** Something that the person at the terminal can put right. It is printed without a stack. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
}
