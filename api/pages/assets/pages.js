/** Small comforts. Every page works without them. */

// A second click does no harm on the server, but the first should look as if it was heard.
addEventListener('submit', (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (form.method !== 'post') return;
  if (form.ariaBusy) event.preventDefault();
  form.ariaBusy = 'true';
});

// The back button restores a page as it was left.
addEventListener('pageshow', () => {
  for (const form of document.forms) form.ariaBusy = null;
});

// On a phone the message may be below a long order.
document.querySelector('[role=alert]')?.scrollIntoView({ block: 'center' });

const waiting = document.querySelector('[data-waiting]');

/** Reloads only when there is news, so that a screen reader is not interrupted for nothing. */
async function lookForNews() {
  const text = await fetch(location.href, { redirect: 'manual' }).then(
    (response) => (response.status >= 500 ? null : response.text()),
    () => null,
  );
  if (text === null || text.includes(`data-waiting="${waiting?.getAttribute('data-waiting')}"`))
    setTimeout(lookForNews, 1500);
  else location.replace(location.href);
}

if (waiting) setTimeout(lookForNews, 500);

// By way of the prototype, since a merchant's own field may be called "submit".
for (const form of document.querySelectorAll('form[data-submit]'))
  HTMLFormElement.prototype.submit.call(form);
