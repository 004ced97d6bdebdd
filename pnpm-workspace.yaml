packages:
  - packages/*
  - bench
  - examples
  - test

# Optional peers are installed only where a package.json asks for them.
autoInstallPeers: false

overrides:
  # Listed by the suite but never loaded; the tests install no native add-on.
  "@keyv/test-suite>sqlite3": "-"
