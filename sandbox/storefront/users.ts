/** The sample shop's user system. It keeps its users in memory, and answers the four sign-on calls. */

import { randomUUID } from 'node:crypto';
import { Hono } from 'hono';
import { strings, textIn } from '../../connectors/dialects/digital-river/messages.ts';
import { child, element, readXml, writeXml, type Xml } from '../../connectors/http/xml.ts';

export const SHOPPER = {
  id: 'sample-shopper',
  email: 'shopper@example.com',
  password: 'sandbox',
  firstName: 'Sample',
  lastName: 'Shopper',
};

export function userSystem(): Hono {
  const users = [SHOPPER];
  const verdict = (user: typeof SHOPPER | undefined, errorMessage: string): Xml[] =>
    user
      ? [
          ...strings({ successful: 'true' }),
          element('userKey', strings({ externalReferenceID: user.id })),
        ]
      : strings({ successful: 'false', errorCode: '5', errorMessage });

  function answer(request: Xml): Xml[] {
    const [key, password = ''] = [child(request, 'userKey'), textIn(request, 'password')];
    if (request.name === 'GetUserProfileRequest') {
      const { firstName, lastName, email } =
        users.find(({ id }) => id === textIn(key, 'externalReferenceID')) ?? {};
      return [element('userInfo', email ? strings({ firstName, lastName, email }) : [])];
    }
    if (request.name === 'CreateUserProfileRequest') {
      const [email = '', firstName = '', lastName = ''] = ['email', 'firstName', 'lastName'].map(
        (name) => textIn(child(request, 'userInfo'), name),
      );
      const user = users.some((other) => other.email === email)
        ? undefined
        : { id: randomUUID(), email, password, firstName, lastName };
      if (user) users.push(user);
      return verdict(user, 'This email address has an account already.');
    }
    return verdict(
      users.find((user) => user.email === textIn(key, 'loginID') && user.password === password),
      'Unknown user.',
    );
  }

  return new Hono().post('/', async (context) => {
    const read = readXml(await context.req.text(), 'The request');
    if ('error' in read) return context.text(read.error, 400);
    const namespaces = { 'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance' };
    const reply = element(
      read.value.name.replace('Request', 'Response'),
      answer(read.value),
      namespaces,
    );
    return context.body(writeXml(reply), 200, { 'content-type': 'text/xml' });
  });
}
