- ingredients: base.yml
- env: prod
  ingredients: prod.yml
