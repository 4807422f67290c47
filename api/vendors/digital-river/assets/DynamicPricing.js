/**
 * Shows a shop's prices in the shopper's country and currency. It does no arithmetic: each price comes
 * from the function that the checkout charges by.
 */
(() => {
  /** @typedef {{ countryCode: string, currencyCode: string, currencyCodes: string[] }} Country */

  const script = /** @type {HTMLScriptElement} */ (document.currentScript);
  const [COOKIE, ORIGINAL, BATCH] = ['DR-pricing', 'data-dr-original-price', 500];
  const selectorId = script.getAttribute('data-dr-currency-selector') || 'DR-currencySelector';

  /** @type {Country[]} */
  let countries = [];
  /** @type {{ country: Country, currency: string } | undefined} */
  let chosen;
  /** What each element was last asked for, so that a late answer to an earlier choice is dropped. */
  const asked = new WeakMap();
  let delayMs = 250;

  /** @param {string} path @param {object} [body] */
  async function call(path, body) {
    const response = await fetch(new URL(`/dynamic-pricing/${path}`, script.src), {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${script.getAttribute('data-dr-apiKey')}` },
      body: body && JSON.stringify(body),
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.errors[0].message);
    return answer;
  }

  /** @param {unknown} error */
  const report = (error) => console.error('Local pricing:', error);

  /** @param {string | null | undefined} code */
  const countryOf = (code) =>
    countries.find(({ countryCode }) => countryCode === code?.toUpperCase());

  /** @param {Country} country @param {string} [currency] */
  function choose(country, currency = '') {
    chosen = {
      country,
      currency: country.currencyCodes.includes(currency) ? currency : country.currencyCode,
    };
    refresh();
  }

  function refresh() {
    if (!chosen) return;
    drawSelector(chosen.country, chosen.currency);
    const market = { countryCode: chosen.country.countryCode, currencyCode: chosen.currency };
    const fresh = [...document.querySelectorAll(`[${ORIGINAL}]`)].flatMap((element) => {
      const price = element.getAttribute(ORIGINAL);
      const question = `${market.countryCode} ${market.currencyCode} ${price}`;
      if (asked.get(element) === question) return [];
      asked.set(element, question);
      return [{ element, price, question }];
    });
    for (let at = 0; at < fresh.length; at += BATCH) {
      const batch = fresh.slice(at, at + BATCH);
      convert(market, batch).catch((error) => tryLater(batch, error));
    }
  }

  /**
   * A price for another country must not stay on the page meanwhile.
   * @param {{ element: Element, question: string }[]} batch @param {unknown} error
   */
  function tryLater(batch, error) {
    report(error);
    const failed = batch.filter(({ element, question }) => asked.get(element) === question);
    for (const { element } of failed) element.textContent = '…';
    delayMs = Math.min(delayMs * 2, 60_000);
    setTimeout(() => {
      for (const { element } of failed) asked.delete(element);
      refresh();
    }, delayMs);
  }

  /**
   * @param {{ countryCode: string, currencyCode: string }} market
   * @param {{ element: Element, price: string | null, question: string }[]} batch
   */
  async function convert(market, batch) {
    const { prices } = await call('conversions?lenient=true', {
      ...market,
      prices: batch.map(({ price }, id) => ({ id, price })),
    });
    batch.forEach(({ element, question }, index) => {
      const { convertedPrice, formattedPrice, error } = prices[index];
      if (error) report(error);
      if (error || asked.get(element) !== question) return;
      element.textContent = formattedPrice;
      element.setAttribute('data-dr-country', market.countryCode);
      element.setAttribute('data-dr-currency', market.currencyCode);
      element.setAttribute('data-dr-converted-price', convertedPrice);
      element.setAttribute('data-dr-formatted-price', formattedPrice);
    });
  }

  const [countryList, currencyList] = [list('Country'), list('Currency')];

  /** @param {string} label */
  function list(label) {
    const select = document.createElement('select');
    select.setAttribute('aria-label', label);
    select.addEventListener('change', () => {
      const country = countryOf(countryList.value);
      if (country) choose(country, select === currencyList ? select.value : undefined);
      // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs https and a recent browser
      document.cookie = `${COOKIE}=${country?.countryCode}.${chosen?.currency}; path=/; max-age=31536000; samesite=lax`;
    });
    return select;
  }

  /** @param {Country} country @param {string} currency */
  function drawSelector(country, currency) {
    const place = document.getElementById(selectorId);
    if (place && !place.contains(countryList)) {
      place.classList.add('DR-selector');
      place.append(countryList, currencyList);
    }
    // Drawing it anew is a change to the page, which would bring us here again.
    if ([...currencyList.options].map(({ value }) => value).join() !== country.currencyCodes.join())
      currencyList.replaceChildren(...country.currencyCodes.map((code) => new Option(code, code)));
    countryList.value = country.countryCode;
    currencyList.value = currency;
  }

  /** "fr" alone says where French is most spoken. @param {string} language */
  function regionOf(language) {
    try {
      return new Intl.Locale(language).maximize().region;
    } catch {
      return undefined;
    }
  }

  async function begin() {
    const offer = await call('country-currency');
    countries = offer.countries;
    const names = new Intl.DisplayNames(undefined, { type: 'region' });
    const options = countries.map(
      ({ countryCode }) => new Option(names.of(countryCode), countryCode),
    );
    countryList.append(...options.sort((a, b) => a.text.localeCompare(b.text)));
    const [, saved, currency] = document.cookie.match(`(?:^|; )${COOKIE}=(\\w+)\\.(\\w+)`) ?? [];
    const codes = [
      saved,
      script.getAttribute('data-dr-default-country'),
      regionOf(navigator.language),
      offer.baseCountry,
    ];
    const country = codes.map(countryOf).find(Boolean);
    if (country) choose(country, country.countryCode === saved ? currency : undefined);
    new MutationObserver(refresh).observe(document, {
      subtree: true,
      childList: true,
      attributeFilter: [ORIGINAL],
    });
  }

  Object.assign(window, {
    digitalRiverPricing: {
      getCountry: () => chosen?.country.countryCode,
      getCurrency: () => chosen?.currency,
    },
  });
  begin().catch(report);
})();
