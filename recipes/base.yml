shop:
  name: Corner Shop
  domain: '{param:region}.shop.example'

api:
  url: 'https://api.{shop.domain}/v1'
  allowedOrigins: ['https://{shop.domain}']

db:
  host: 'db.{param:env}.{param:region}.internal'
  name: shop
  url: 'postgres://shop:{db.password}@{db.host}/{db.name}'

features:
  reviews: true
  giftCards: false
