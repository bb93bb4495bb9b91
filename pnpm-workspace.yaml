packages:
  - packages/*
  - apps/*
  - examples/plugin
engineStrict: true
onlyBuiltDependencies:
  - esbuild
