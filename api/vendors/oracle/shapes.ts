/** What the vendor's answers have in common. */
import { z } from 'zod';

export const Links = z.array(z.object({ rel: z.string(), href: z.string() }));

export function links(url: URL): z.infer<typeof Links> {
  return [{ rel: 'self', href: url.href }];
}
