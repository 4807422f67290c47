/**
 * Remote User Management: the four calls to a merchant's user system. They are made by the API itself,
 * and never logged, so that a password reaches neither Temporal nor the database.
 */

import { createCipheriv, randomBytes } from 'node:crypto';
import type { Profile, SignOn } from '../../../core/customers/sign-on.ts';
import type { Address } from '../../../core/orders/order.ts';
import { SECOND_MS } from '../../../core/time.ts';
import type { GuardedClient, HttpFailure } from '../../http/guarded-client.ts';
import { child, type Xml } from '../../http/xml.ts';
import {
  extendedAttributes,
  itemsIn,
  readMessage,
  requestOf,
  strings,
  textIn,
  typed,
} from './messages.ts';

const NAMESPACE = 'http://integration.digitalriver.com/RemoteUserManagement/1.0';

export interface RemoteUser {
  /** The merchant's own id for the user, and the only thing by which we know them. */
  externalId: string;
  attributes: Record<string, string>;
}

/** `refused` is the user system's own word, and is fit to show. */
export type Verdict = { value: RemoteUser } | { refused: string | undefined } | HttpFailure;

export interface Person {
  firstName: string | null;
  lastName: string | null;
  email: string | null;
}

export class UserSystem {
  private readonly config: SignOn;
  private readonly http: GuardedClient;

  constructor(config: SignOn, http: GuardedClient) {
    this.config = config;
    this.http = http;
  }

  login(loginID: string, password: string): Promise<Verdict> {
    return this.verdictOf('Login', [this.userKey({ loginID }), this.password(password)]);
  }

  validateSession(sessionToken: string, extraTokens: Record<string, string>): Promise<Verdict> {
    return this.verdictOf(
      'ValidateSession',
      [this.userKey({}), ...strings({ sessionToken })],
      extraTokens,
    );
  }

  createUser(person: Person, password: string): Promise<Verdict> {
    const userInfo = typed('userInfo', 'ns2:UserInfo', [
      this.userKey({ loginID: person.email }),
      ...strings({ ...person }),
    ]);
    return this.verdictOf('CreateUserProfile', [userInfo, this.password(password)]);
  }

  async profile(
    externalReferenceID: string,
    sessionToken?: string,
  ): Promise<{ value: Person & { profile: Profile } } | HttpFailure> {
    const read = await this.call('GetUserProfile', [
      this.userKey({ externalReferenceID }),
      ...strings({ sessionToken }),
    ]);
    if ('error' in read) return read;
    const info = child(read.value, 'userInfo');
    if (!info?.children.length)
      return { error: textIn(read.value, 'errorMessage') ?? 'The reply has no userInfo.' };
    if (
      (textIn(child(info, 'userKey'), 'externalReferenceID') ?? externalReferenceID) !==
      externalReferenceID
    )
      return { error: 'The reply is about another user.' };
    const [firstName = null, lastName = null, email = null, phone] = [
      'firstName',
      'lastName',
      'email',
      'homePhone',
    ].map((name) => textIn(info, name));
    const profile = {
      phone,
      shippingAddress: addressOf(child(info, 'shippingAddress')),
      billingAddress: addressOf(child(info, 'billingAddress')),
      attributes: itemsIn(child(read.value, 'extendedAttributes')),
    };
    return { value: { firstName, lastName, email, profile } };
  }

  private async verdictOf(name: string, content: Xml[], attributes = {}): Promise<Verdict> {
    const read = await this.call(name, content, attributes);
    if ('error' in read) return read;
    const successful = textIn(read.value, 'successful');
    if (successful === 'false' || successful === '0')
      return { refused: textIn(read.value, 'errorMessage') };
    if (successful !== 'true' && successful !== '1')
      return { error: 'The reply does not say whether it was successful.' };
    const externalId = textIn(child(read.value, 'userKey'), 'externalReferenceID');
    if (!externalId || externalId.length > 128 || /\p{Cc}/u.test(externalId))
      return { error: 'The reply has no usable externalReferenceID.' };
    return { value: { externalId, attributes: itemsIn(child(read.value, 'extendedAttributes')) } };
  }

  private async call(
    name: string,
    content: Xml[],
    attributes = {},
  ): Promise<{ value: Xml } | HttpFailure> {
    const {
      url,
      format,
      timeoutSeconds,
      secrets: { authorization },
    } = this.config;
    const request = requestOf(url, format, NAMESPACE, `${name}Request`, [
      ...content,
      extendedAttributes({ ...this.config.extendedAttributes, ...attributes }),
    ]);
    const headers = { ...request.headers, ...(authorization && { authorization }) };
    const reply = await this.http.send({ ...request, headers }, timeoutSeconds * SECOND_MS);
    return 'error' in reply ? reply : readMessage(reply, `${name}Response`);
  }

  private userKey({
    externalReferenceID,
    loginID,
  }: {
    externalReferenceID?: string;
    loginID?: string | null;
  }): Xml {
    const { companyId: companyID, siteId: siteID } = this.config;
    return typed(
      'userKey',
      'ns2:UserKey',
      strings({ userID: null, externalReferenceID, companyID, loginID, siteID }),
    );
  }

  /** With a key: the base64 of a 12-byte nonce, the AES-256-GCM cipher text and its 16-byte tag. */
  private password(plain: string): Xml {
    const { passwordKey } = this.config.secrets;
    if (!passwordKey) return typed('password', 'xsd:string', plain);
    const nonce = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', Buffer.from(passwordKey, 'base64'), nonce);
    const sealed = Buffer.concat([
      nonce,
      cipher.update(plain),
      cipher.final(),
      cipher.getAuthTag(),
    ]);
    return typed('password', 'xsd:string', sealed.toString('base64'));
  }
}

function addressOf(info: Xml | undefined): Address | undefined {
  const names = {
    firstName: 'name1',
    lastName: 'name2',
    line1: 'line1',
    line2: 'line2',
    city: 'city',
    region: 'state',
    postalCode: 'postalCode',
    country: 'country',
    email: 'email',
    phone: 'phoneNumber',
  };
  const found = Object.entries(names)
    .map(([ours, theirs]) => [ours, textIn(info, theirs)])
    .filter(([, value]) => value);
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}
