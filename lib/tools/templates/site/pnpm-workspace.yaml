# pnpm stops at an install script that is not listed here. esbuild, which tsx uses, works without its own.
allowBuilds:
  esbuild: false
