/** Prints Markdown, a row at a time, as the figures come. */
export function row(...cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

export function heading(...columns: string[]): void {
  console.log();
  row(...columns);
  row(...columns.map(() => '---'));
}
