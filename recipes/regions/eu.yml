shop:
  currency: EUR
  locales: [en-GB, de-DE, fr-FR]
