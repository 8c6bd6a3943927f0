brand:
  name: Birch & Co
  colour: goldenrod
