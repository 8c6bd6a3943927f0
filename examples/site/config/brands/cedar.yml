brand:
  name: Cedar
