/** Texts by language, such as `en` or `fr_CA`. */
export type Translations<Texts> = Record<string, Partial<Texts>>;

export const DEFAULT_LANGUAGE = 'en';

/** Each text in the language asked for, else its base language, else English, else any. */
export function translated<Texts>(
  translations: Translations<Texts>,
  language: string,
): Partial<Texts> {
  const preferred = [DEFAULT_LANGUAGE, language.replace(/_.*/, ''), language];
  return Object.assign(
    {},
    ...Object.values(translations),
    ...preferred.map((key) => translations[key]),
  );
}

export function withTranslation<Texts extends object>(
  translations: Translations<Texts>,
  language: string,
  texts: Partial<Texts>,
): Translations<Texts> {
  const given = Object.entries(texts).filter(([, text]) => text !== undefined);
  return {
    ...translations,
    [language]: { ...translations[language], ...Object.fromEntries(given) },
  };
}
