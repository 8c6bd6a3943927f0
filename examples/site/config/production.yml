api: 'https://api.{param:brand}.example.com'
