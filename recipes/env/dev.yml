logLevel: debug

api:
  url: http://localhost:3000/v1
  allowedOrigins: !Append [http://localhost:5173]

db:
  host: localhost

features:
  giftCards: true
