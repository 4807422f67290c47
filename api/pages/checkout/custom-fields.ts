/** The name of a custom field's input, kept apart from the form's own names. */
export function inputOf(name: string): string {
  return `field.${name}`;
}
