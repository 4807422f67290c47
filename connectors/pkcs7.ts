import forge from 'node-forge';
import type { Signer } from '../core/callbacks/endpoint.ts';
import { DAY_MS } from '../core/time.ts';
import { selfSigned } from './certificate.ts';

/** Merchants pin the certificate and check no chain, so it signs itself, and lasts. */
export function newSigner(now: Date): Promise<Signer> {
  return selfSigned({ name: 'Tenderflow', now, lifetimeMs: 20 * 365 * DAY_MS });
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
