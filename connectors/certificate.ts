import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import forge from 'node-forge';
import type { Signer } from '../core/callbacks/endpoint.ts';
import { DAY_MS, later } from '../core/time.ts';

export interface CertificateTerms {
  name: string;
  now: Date;
  lifetimeMs: number;
  extensions?: object[];
}

/** A new RSA key and its certificate, valid since yesterday to allow for clocks that differ. */
export async function selfSigned({
  name: value,
  now,
  lifetimeMs,
  extensions,
}: CertificateTerms): Promise<Signer> {
  const { privateKey: key, publicKey } = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  const certificate = forge.pki.createCertificate();
  const name = [{ name: 'commonName', value }];
  certificate.publicKey = forge.pki.publicKeyFromPem(publicKey);
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity = {
    notBefore: later(now, -DAY_MS),
    notAfter: later(now, lifetimeMs),
  };
  certificate.setSubject(name);
  certificate.setIssuer(name);
  if (extensions) certificate.setExtensions(extensions);
  certificate.sign(forge.pki.privateKeyFromPem(key), forge.md.sha256.create());
  return { key, certificate: forge.pki.certificateToPem(certificate) };
}
