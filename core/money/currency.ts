export interface Currency {
  readonly code: string;
  /** Decimal places of the smallest unit: 2 for USD, 0 for JPY, 3 for KWD. */
  readonly digits: number;
}

/**
 * ISO 4217 codes by their minor unit, without metals and test codes. `Intl` is no substitute: it
 * reports how amounts are displayed, which differs from ISO for IQD, HUF and others.
 */
const ISO_CODES_BY_DIGITS: Record<number, string> = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
  2: `AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BOV BRL BSD BTN BWP BYN
      BZD CAD CDF CHE CHF CHW CNY COP COU CRC CUC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP
      GBP GEL GHS GIP GMD GTQ GYD HKD HNL HTG HUF IDR ILS INR IRR JMD KES KGS KHR KPW KYD KZT LAK
      LBP LKR LRD LSL MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK
      NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP
      STN SVC SYP SZL THB TJS TMT TOP TRY TTD TWD TZS UAH USD USN UYU UZS VED VES WST XCD XCG YER
      ZAR ZMW ZWG`,
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
};

const ISO_CURRENCIES = new Map<string, Currency>(
  Object.entries(ISO_CODES_BY_DIGITS).flatMap(([digits, codes]) =>
    codes.split(/\s+/).map((code) => [code, { code, digits: Number(digits) }] as const),
  ),
);

export function isoCurrency(code: string): Currency | undefined {
  return ISO_CURRENCIES.get(code.toUpperCase());
}

/** Whatever is not money is one of the merchant's own points currencies. */
export function isPoints(currency: Currency): boolean {
  return isoCurrency(currency.code) === undefined;
}

export function hasCode(currency: Currency, code: string): boolean {
  return currency.code.toUpperCase() === code.toUpperCase();
}
