import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from '../../../cli/listen.ts';
import { selfSigned } from '../../../connectors/certificate.ts';
import { DAY_MS } from '../../../core/time.ts';

const IP_ADDRESS = 7;

export interface Certificate {
  key: string;
  cert: string;
  /** For the processes that are to trust it. */
  path: string;
}

/** In production mode the product accepts only an https address for a processor. */
export async function makeCertificate(folder: string): Promise<Certificate> {
  const { key, certificate: cert } = await selfSigned({
    name: 'Chaos run',
    now: new Date(),
    lifetimeMs: 7 * DAY_MS,
    extensions: [{ name: 'subjectAltName', altNames: [{ type: IP_ADDRESS, ip: LOOPBACK }] }],
  });
  const path = join(folder, 'certificate.pem');
  await writeFile(path, cert);
  return { key, cert, path };
}
