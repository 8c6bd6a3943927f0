edition: 2
targets:
  config:
    recipe: config/recipe.yml
    params:
      env: { values: [dev, prod], from: APP_ENV, production: prod }
    schema: src/schema.ts#schema
    validateAtStartup: true
    overrides: SHOP_OVERRIDES
    out: src/generated
    emit: [ts, dts, current]
