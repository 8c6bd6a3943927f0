brand:
  name: !Placeholder each brand has its own
  colour: black
api: http://localhost:3000
features:
  chat: false
