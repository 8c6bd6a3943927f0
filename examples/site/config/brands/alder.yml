brand:
  name: Alder
  colour: seagreen
features:
  chat: true
