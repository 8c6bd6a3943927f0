# Later files win.
- ingredients: [base.yml, 'regions/{region}.yml']

# Only the first link of a chain that matches applies.
- env: prod
  recipes: prod/recipe.yml
- else:
  env: staging
  ingredients: env/staging.yml
- else:
  ingredients: env/dev.yml
