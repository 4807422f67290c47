import { expect } from 'vitest';

/** Uses our pages as a browser without scripts would. It keeps cookies, and follows no redirect. */
export function visitor(cookies = {}) {
  async function send(url, form, headers = {}) {
    const response = await fetch(url, {
      method: form ? 'POST' : 'GET',
      redirect: 'manual',
      headers: {
        cookie: Object.entries(cookies)
          .map((pair) => pair.join('='))
          .join('; '),
        ...headers,
      },
      body: form && new URLSearchParams(form),
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = line.match(/^([^=]+)=([^;]*)/);
      if (value) cookies[name] = value;
      else delete cookies[name];
    }
    const html = await response.text();
    expect(response.status, html).not.toBe(500);
    return {
      status: response.status,
      headers: response.headers,
      location: response.headers.get('location'),
      html,
      text: html.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' '),
      field: (name) => html.match(new RegExp(`name="${name}" value="([^"]*)"`))?.[1],
    };
  }
  return {
    cookies,
    get: (url, headers) => send(url, undefined, headers),
    post: send,
    /** Presses Pay on a checkout as it stands. */
    async pay(link, form = {}) {
      return send(link, {
        do: 'pay',
        fingerprint: (await send(link)).field('fingerprint'),
        ...form,
      });
    },
  };
}
