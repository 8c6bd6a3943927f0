shop:
  currency: USD
  locales: [en-US, es-US]
