logLevel: warn

db:
  poolSize: 20
