- ingredients: common.yml
- region: us
  ingredients: us.yml
