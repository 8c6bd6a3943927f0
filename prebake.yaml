# The example: an online shop. `npm run gen` writes generated/ from it.
targets:
  config:
    recipe: recipes/recipe.yml
    schema: recipes/schema.json5
    params: &params
      env: { values: [dev, staging, prod], from: SHOP_ENV }
      region: [eu, us]
    exclude: &exclude [{ env: dev, region: us }]

  # The same recipe, cut down to what a browser may see.
  browser:
    recipe: recipes/recipe.yml
    schema: recipes/schema.json5
    params: *params
    exclude: *exclude
    pick: [shop, api.url, features]
