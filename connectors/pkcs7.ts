import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import forge from 'node-forge';
import type { Signer } from '../core/callbacks/endpoint.ts';
import { DAY_MS, later } from '../core/time.ts';

/** Merchants pin the certificate and check no chain, so it signs itself, and lasts. */
export async function newSigner(now: Date): Promise<Signer> {
  const { privateKey: key, publicKey } = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  const certificate = forge.pki.createCertificate();
  const name = [{ name: 'commonName', value: 'Tenderflow' }];
  certificate.publicKey = forge.pki.publicKeyFromPem(publicKey);
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity = {
    notBefore: later(now, -DAY_MS),
    notAfter: later(now, 20 * 365 * DAY_MS),
  };
  certificate.setSubject(name);
  certificate.setIssuer(name);
  certificate.sign(forge.pki.privateKeyFromPem(key), forge.md.sha256.create());
  return { key, certificate: forge.pki.certificateToPem(certificate) };
}

/** SignedData in PEM, with the content and the certificate inside. */
export function signPkcs7(content: string, { key, certificate }: Signer): string {
  const {
    contentType = '',
    data,
    messageDigest = '',
    signingTime = '',
    sha256 = '',
  } = forge.pki.oids;
  const message = forge.pkcs7.createSignedData();
  message.content = forge.util.createBuffer(content, 'utf8');
  message.addCertificate(certificate);
  message.addSigner({
    key,
    certificate,
    digestAlgorithm: sha256,
    authenticatedAttributes: [
      { type: contentType, value: data },
      { type: signingTime },
      { type: messageDigest },
    ],
  });
  message.sign();
  return forge.pem.encode({ type: 'PKCS7', body: forge.asn1.toDer(message.toAsn1()).getBytes() });
}
