- ingredients: [base.yml, 'brands/{brand}.yml']
- env: production
  ingredients: production.yml
