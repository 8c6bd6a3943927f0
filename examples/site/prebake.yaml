edition: 2
targets:
  config:
    recipe: config/recipe.yml
    params:
      env: { values: [development, production], production: production }
      brand: { files: config/brands/*.yml, from: BRAND }
    newKeys: error
    emit: [js]
