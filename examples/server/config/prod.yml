db:
  host: db.internal.example.com
payments:
  timeout: 10
