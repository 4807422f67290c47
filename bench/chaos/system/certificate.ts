import { generateKeyPairSync } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import forge from 'node-forge';
import { LOOPBACK } from '../../../cli/listen.ts';

const DAY_MS = 86_400_000;
const IP_ADDRESS = 7;

export interface Certificate {
  key: string;
  cert: string;
  /** For the processes that are to trust it. */
  path: string;
}

/** In production mode the product accepts only an https address for a processor. */
export async function makeCertificate(folder: string): Promise<Certificate> {
  const { privateKey: key, publicKey } = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const made = forge.pki.createCertificate();
  const name = [{ name: 'commonName', value: 'Chaos run' }];
  made.publicKey = forge.pki.publicKeyFromPem(publicKey);
  made.serialNumber = '01';
  made.validity.notBefore = new Date(Date.now() - DAY_MS);
  made.validity.notAfter = new Date(Date.now() + 7 * DAY_MS);
  made.setSubject(name);
  made.setIssuer(name);
  made.setExtensions([{ name: 'subjectAltName', altNames: [{ type: IP_ADDRESS, ip: LOOPBACK }] }]);
  made.sign(forge.pki.privateKeyFromPem(key), forge.md.sha256.create());
  const [cert, path] = [forge.pki.certificateToPem(made), join(folder, 'certificate.pem')];
  await writeFile(path, cert);
  return { key, cert, path };
}
