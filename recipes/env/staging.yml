shop:
  domain: '{param:region}.staging.shop.example'

features:
  giftCards: true
