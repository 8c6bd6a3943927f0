db:
  poolSize: 40

features:
  giftCards: true
