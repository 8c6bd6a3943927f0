port: !Runtime { env: PORT, default: 3000 }
db:
  host: localhost
  # A secret. Only `prebake run` uses this value; a deployment must set DB__PASSWORD.
  password: !Mask only-for-dev
  url: 'postgres://shop:{urlencode:db.password}@{db.host}/shop'
payments:
  enabled: true
  timeout: 30
