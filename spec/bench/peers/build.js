// The build of the package that this process measures: the one that its parent names, or else the top level's dist/.
export const product = await import(process.env.BENCH_BUILD ?? '../../../dist/index.js')
